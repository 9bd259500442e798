import type { BusStatus } from "../contract";
import { folded, hint, list, say } from "./ui";

export const showChecksum = (on: boolean): string => say(on ? "on" : "off");

export function initGuide(): JQuery {
  const steps = ["ground", "bus", "scan", "set", "restore"].map((step) => say(`init.${step}`));
  return folded(say("init.title"), hint(say("init.why")), list("ol", steps)).addClass("dcon-init");
}

/** A module that dislikes any one of these says nothing at all, so they are all named. */
export function whatToCheck({ baudRate, checksum }: BusStatus): JQuery {
  const values = { baudRate, checksum: showChecksum(checksum) };
  return list(
    "ul",
    ["wiring", "baudRate", "checksum", "address", "timeout", "init"].map((item) => say(`advice.${item}`, values)),
  );
}
