import { MODBUS_TCP_PORT } from "../../src/protocol/medium";
import { unless } from "../common/editor/checks";
import { toInteger, type DraftRule } from "../common/editor/draft";
import { choice, flag } from "../common/editor/fields/choice";
import { baudRates, mayUse, onlyIf, pathBox, requiredOnceChosen } from "../common/editor/fields/transport";
import { RED, translate } from "../common/editor/red";
import { register } from "../common/editor/register";
import type { Condition, FieldSpec } from "../common/editor/spec";
import { freeText } from "../common/fields/rule";
import { unfoldErrors } from "./editor/debug-pane";
import { devicesField } from "./editor/devices";
import { hostBox, onSerialLine, portBox, USUAL_GATEWAY_PORT } from "./editor/gateway";
import { keepMapsLinked, MAPS_FIELD } from "./editor/map-links";
import { modulesField } from "./editor/modules";
import { remarkOnSharedLine } from "./editor/shared-line";
import {
  BAUD_RATE,
  CHECKSUM,
  CONNECT_DELAY,
  DATA_BITS,
  ECHO,
  GAP,
  GATEWAY_PORT,
  HOST,
  LANGUAGE,
  LENIENT,
  LOW_LATENCY,
  MAX_WAIT,
  MODBUS_FRAMING,
  MODBUS_PORT,
  PARITY,
  PATH,
  RETRIES,
  STOP_BITS,
  TIMEOUT,
  TRANSPORT,
} from "./fields";

const portRule: DraftRule = (draft) => (onSerialLine(draft) ? GATEWAY_PORT : MODBUS_PORT);

/** A simulator has no use for a connect delay. It obeys one all the same, so one that is set stays in sight. */
const showsConnectDelay: Condition = (draft) =>
  !draft.is("transport", "simulator") ||
  !draft.is("connectDelay", "0") ||
  toInteger(RED.nodes.node(draft.nodeId)?.connectDelay, 1) !== undefined;

const mayBeAscii: Condition = (draft) => draft.mayBe("modbusFraming", "ascii");

/** RTU leaves no choice of data bits, so they are shown beside it only while they are wrong. */
const showsDataBits: Condition = (draft) => onSerialLine(draft) && (mayBeAscii(draft) || !draft.is("dataBits", "8"));

const dataBitsField: FieldSpec = {
  ...choice(DATA_BITS),
  check: (value, draft) => unless(mayBeAscii(draft) || toInteger(value) !== 7, "sevenBits"),
  hint: (draft) => (draft.is("dataBits", "7") ? translate("hint.sevenBits") : ""),
};

register(
  {
    type: "dcon-bus",
    fields: {
      name: { rule: freeText("name") },
      transport: choice(TRANSPORT),
      path: onlyIf(mayUse("serial"), { rule: requiredOnceChosen(PATH), control: pathBox, remark: remarkOnSharedLine }),
      host: onlyIf(mayUse("tcp", "modbus-tcp"), { rule: requiredOnceChosen(HOST), control: hostBox, remark: remarkOnSharedLine }),
      port: onlyIf(mayUse("tcp", "modbus-tcp"), { rule: requiredOnceChosen(portRule), initial: USUAL_GATEWAY_PORT, control: portBox }),
      modules: onlyIf(mayUse("simulator"), modulesField),
      devices: devicesField,
      baudRate: onlyIf(onSerialLine, { rule: BAUD_RATE, control: baudRates }),
      modbusFraming: onlyIf(onSerialLine, choice(MODBUS_FRAMING)),
      dataBits: onlyIf(showsDataBits, dataBitsField),
      parity: onlyIf(onSerialLine, choice(PARITY)),
      stopBits: onlyIf(onSerialLine, choice(STOP_BITS)),
      checksum: onlyIf(onSerialLine, flag(CHECKSUM)),
      echo: onlyIf(onSerialLine, flag(ECHO)),
      lowLatency: onlyIf(mayUse("serial"), flag(LOW_LATENCY)),
      timeout: { rule: TIMEOUT },
      retries: { rule: RETRIES },
      gap: onlyIf(onSerialLine, { rule: GAP }),
      maxWait: { rule: MAX_WAIT },
      connectDelay: { rule: CONNECT_DELAY, applies: showsConnectDelay },
      lenient: onlyIf(mayUse("modbus-tcp"), flag(LENIENT)),
      language: { ...choice(LANGUAGE), initial: translate("node.newLanguage") },
    },
    notes: { gateway: (draft) => draft.is("transport", "tcp"), modbusTcp: (draft) => draft.is("transport", "modbus-tcp") },
    label: (draft, t) => {
      if (draft.is("transport", "serial")) return `${draft.text("path") || t("node.transport.serial")} ${draft.text("baudRate")}`;
      if (draft.is("transport", "tcp")) return `${draft.text("host")}:${draft.text("port")}`;
      if (draft.is("transport", "modbus-tcp")) return `${draft.text("host")}:${draft.text("port") || MODBUS_TCP_PORT}`;
      return draft.is("transport", "simulator") ? t("node.transport.simulator") : draft.text("transport");
    },
  },
  { category: "config", defaults: MAPS_FIELD },
);

keepMapsLinked();
unfoldErrors();
