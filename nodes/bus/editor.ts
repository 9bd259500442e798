import { readAddress, stationKey } from "../../src/protocol/address";
import { BAUD_RATES, PARITIES } from "../../src/protocol/line";
import { MODBUS_TCP_PORT } from "../../src/protocol/medium";
import { isBlank, isRecord } from "../../src/values";
import { adminRequest } from "../common/editor/admin";
import { anAddress, duration, firstReason, integer, unless } from "../common/editor/checks";
import { comboBox, type Suggestion } from "../common/editor/controls/combo";
import { listBox, textCell, type Item } from "../common/editor/controls/list";
import { modelWidget } from "../common/editor/controls/model";
import type { Draft } from "../common/editor/draft";
import { anyModel, choice, flag } from "../common/editor/fields/choice";
import { aModel, withBothForms } from "../common/editor/fields/module";
import { modelNamed } from "../common/editor/known";
import { translate } from "../common/editor/red";
import { register } from "../common/editor/register";
import type { Check, CheckedField, FieldSpec } from "../common/editor/spec";
import { mapIdIn } from "../common/simulated-map";
import { LANGUAGES } from "../common/translations";
import { unfoldErrors } from "./editor/debug-pane";
import { aPort, GATEWAY_PORT, hostBox, onSerialLine, portBox } from "./editor/gateway";
import { aMap, mapOptions } from "./editor/maps";

/** While an environment variable picks the transport, the fields of all are shown and none is demanded. */
function forTransport(transports: string[], spec: CheckedField): FieldSpec {
  return {
    ...spec,
    applies: (draft) => draft.mayBe("transport", ...transports),
    check: (value, draft) => (isBlank(value) && !draft.is("transport", ...transports) ? undefined : spec.check(value, draft)),
  };
}

async function serialPorts(): Promise<Suggestion[]> {
  const ports = await adminRequest<{ path: string; label: string }[]>("GET", "dcon/ports").catch(() => []);
  return ports.map(({ path, label }) => ({ value: path, label: label.includes(path) ? label : `${path} ${label}` }));
}

function nextModule(modules: Item[]): Item {
  let address = 1;
  while (modules.some((module) => readAddress(module.address) === address)) address++;
  return { address: String(address), model: "LM-7060" };
}

const simulatedModules: Check = (value, draft) => {
  if (!Array.isArray(value) || !value.every(isRecord)) return unless(false, "list");
  const reasons = value.flatMap(({ address, model }) => [
    firstReason(address, draft, anAddress),
    firstReason(model, draft, mapIdIn(model) === undefined ? aModel(anyModel) : aMap),
  ]);
  const stations = value.flatMap((module) => {
    const [address, protocol] = [
      readAddress(module.address),
      mapIdIn(module.model) === undefined ? modelNamed(module.model)?.protocol : "modbus",
    ];
    return address === undefined || !protocol ? [] : stationKey({ protocol, address });
  });
  return reasons.find(Boolean) ?? unless(new Set(stations).size === stations.length, "sameAddress");
};

const noModules = (draft: Draft): string | undefined => (String(draft.get("modules")) === "" ? translate("hint.noModules") : undefined);

const modulesBox = listBox(
  [
    { key: "address", build: (cell, saved) => withBothForms(textCell(cell, saved), cell) },
    { key: "model", build: (cell, saved) => modelWidget($("<select>").appendTo(cell), saved, anyModel, mapOptions) },
  ],
  nextModule,
);

const baudRates = comboBox(() => BAUD_RATES.map(String).map((rate) => ({ value: rate, label: rate })));

register(
  {
    type: "dcon-bus",
    fields: {
      name: { value: "" },
      transport: choice(["serial", "tcp", "modbus-tcp", "simulator"]),
      path: forTransport(["serial"], { value: "", control: comboBox(serialPorts), check: (value) => unless(!isBlank(value), "path") }),
      host: forTransport(["tcp", "modbus-tcp"], { value: "", control: hostBox, check: (value) => unless(!isBlank(value), "host") }),
      port: forTransport(["tcp", "modbus-tcp"], { value: "", initial: GATEWAY_PORT, control: portBox, check: aPort }),
      modules: forTransport(["simulator"], { value: [], control: modulesBox, check: simulatedModules, remark: noModules }),
      baudRate: { value: 9600, control: baudRates, check: integer(50, 4_000_000), applies: onSerialLine },
      parity: { ...choice(PARITIES), applies: onSerialLine },
      stopBits: { ...choice(["1", "2"]), applies: onSerialLine },
      checksum: flag(onSerialLine),
      echo: flag(onSerialLine),
      lowLatency: { ...flag((draft) => draft.mayBe("transport", "serial")), value: true },
      timeout: { value: 300, check: duration(1, 60_000) },
      retries: { value: 1, check: integer(0, 10) },
      gap: { value: 0, check: duration(0, 10_000), applies: onSerialLine },
      maxWait: { value: 5000, check: duration(1) },
      language: { ...choice(LANGUAGES), initial: translate("node.newLanguage") },
    },
    notes: { gateway: (draft) => draft.is("transport", "tcp"), modbusTcp: (draft) => draft.is("transport", "modbus-tcp") },
    label: (draft, t) => {
      if (draft.is("transport", "serial")) return `${draft.text("path") || t("node.transport.serial")} ${draft.text("baudRate")}`;
      if (draft.is("transport", "tcp")) return `${draft.text("host")}:${draft.text("port")}`;
      if (draft.is("transport", "modbus-tcp")) return `${draft.text("host")}:${draft.text("port") || MODBUS_TCP_PORT}`;
      return draft.is("transport", "simulator") ? t("node.transport.simulator") : draft.text("transport");
    },
  },
  { category: "config" },
);

unfoldErrors();
