import type { Protocol } from "../../src/protocol/address";
import type { BusStatus } from "../contract";
import { folded, hint, list, say } from "./ui";

export const showChecksum = (on: boolean): string => say(on ? "on" : "off");

export function initGuide(): JQuery {
  const steps = ["ground", "bus", "scan", "set", "restore"].map((step) => say(`init.${step}`));
  return folded(say("init.title"), hint(say("init.why")), list("ol", steps)).addClass("dcon-init");
}

const ON_A_LINE = ["wiring", "baudRate", "checksum", "address", "timeout", "init"];
const ADVICE = {
  serial: ON_A_LINE,
  gateway: ["notTransparent", ...ON_A_LINE],
  "modbus-tcp": ["transparent", "unit", "gatewayLine", "timeout"],
};
const DCON_ONLY = ["checksum", "init"];

/** A module that dislikes any one of these says nothing at all, so they are all named. */
export function whatToCheck({ medium, baudRate, checksum }: BusStatus, protocol?: Protocol): JQuery {
  const values = { baudRate, checksum: showChecksum(checksum) };
  return list(
    "ul",
    ADVICE[medium].filter((item) => protocol !== "modbus" || !DCON_ONLY.includes(item)).map((item) => say(`advice.${item}`, values)),
  );
}
