import { isLoopback, LOOPBACK } from "../../src/server/tcp/addresses";
import { BAUD_RATE, ECHO, LOW_LATENCY, PARITY, PATH, STOP_BITS } from "../bus/fields";
import { unless } from "../common/editor/checks";
import { comboBox } from "../common/editor/controls/combo";
import { isEnv, parsed, readByRule, toInteger, toWord, type Draft } from "../common/editor/draft";
import { choice, flag } from "../common/editor/fields/choice";
import { baudRates, mayUse, onlyIf, pathBox, requiredOnceChosen } from "../common/editor/fields/transport";
import { configNodes, isEnabled, translatorFor } from "../common/editor/red";
import { register } from "../common/editor/register";
import { SERVER_TYPE } from "../common/editor/serving/units";
import type { Check, Control } from "../common/editor/spec";
import { freeText } from "../common/fields/rule";
import { ALLOW, HOST, lacksAllowList, PORT, TRANSPORT } from "./fields";

const t = translatorFor(SERVER_TYPE);
const [onTcp, onSerial] = [mayUse("modbus-tcp"), mayUse("serial")];

/** Nothing if it is wrong, or a variable gives it. */
const hostOf = (draft: Draft): string | undefined => parsed(() => readByRule(HOST, draft.get("host")));

const hostBox = comboBox(() =>
  [LOOPBACK, "0.0.0.0"].map((value, index) => ({ value, label: t(index === 0 ? "node.hosts.own" : "node.hosts.all") })),
);

/** It shows an array as text, and saves an array unless there is a variable in it. */
const allowBox: Control = (element, saved) => {
  element.val(Array.isArray(saved) ? saved.join(", ") : String(saved ?? ""));
  return { read: () => (isEnv(element.val()) ? element.val() : (String(element.val()).match(/[^\s,;[\]"]+/g) ?? [])) };
};

const namesClients: Check = (value, draft) => {
  const [host, allow] = [hostOf(draft), parsed(() => readByRule(ALLOW, value))];
  return unless(host === undefined || allow === undefined || !lacksAllowList(host, allow), "allowNeeded");
};

function remarkOnAllow(draft: Draft): string | undefined {
  const isOpen = parsed(() => readByRule(ALLOW, draft.get("allow")))?.some(({ prefix }) => prefix === 0);
  return isOpen ? t("node.hint.everyone") : undefined;
}

function remarkOnPort(draft: Draft): string | undefined {
  const port = toInteger(draft.get("port"));
  const others = configNodes(SERVER_TYPE).filter(
    (other) => other.id !== draft.nodeId && isEnabled(other) && toWord(other.transport) !== "serial",
  );
  if (others.some((other) => parsed(() => readByRule(PORT, other.port)) === port) && port !== undefined) return t("node.hint.samePort");
  return port !== undefined && port > 0 && port < 1024 ? t("node.hint.lowPort") : undefined;
}

function remarkOnPath(draft: Draft): string | undefined {
  const others = ["dcon-bus", SERVER_TYPE].flatMap(configNodes).filter((other) => other.id !== draft.nodeId && isEnabled(other));
  const isSame = others.some(
    ({ transport = "serial", path }) => toWord(transport) === "serial" && String(path).trim() === draft.text("path"),
  );
  return isSame ? t("node.hint.samePath") : undefined;
}

register(
  {
    type: SERVER_TYPE,
    fields: {
      name: { rule: freeText("name") },
      transport: choice(TRANSPORT),
      host: onlyIf(onTcp, { rule: HOST, control: hostBox }),
      port: onlyIf(onTcp, { rule: PORT, remark: remarkOnPort }),
      allow: onlyIf(onTcp, { rule: ALLOW, control: allowBox, check: namesClients, remark: remarkOnAllow }),
      path: onlyIf(onSerial, { rule: requiredOnceChosen(PATH), control: pathBox, remark: remarkOnPath }),
      baudRate: onlyIf(onSerial, { rule: BAUD_RATE, control: baudRates }),
      parity: onlyIf(onSerial, choice(PARITY)),
      stopBits: onlyIf(onSerial, choice(STOP_BITS)),
      echo: onlyIf(onSerial, flag(ECHO)),
      lowLatency: onlyIf(onSerial, flag(LOW_LATENCY)),
    },
    notes: { open: (draft) => onTcp(draft) && !isLoopback(hostOf(draft) ?? ""), serial: (draft) => draft.is("transport", "serial") },
    label: (draft) =>
      draft.is("transport", "serial") ? `${draft.text("path")} ${draft.text("baudRate")}` : `${draft.text("host")}:${draft.text("port")}`,
  },
  { category: "config" },
);
