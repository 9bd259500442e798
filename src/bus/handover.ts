import type { BusSettings } from "../protocol/bus-settings";
import { LineMemory } from "./line/line-memory";
import { BusyModules } from "./stations/busy";
import type { Summary } from "./stations/station";
import type { Histories } from "./stations/stations";

/** What a line's next bus must know after a deploy. It is right at any moment, so it can be passed on before the close has ended. */
export interface BusHandover {
  readonly settings: BusSettings;
  readonly line: LineMemory;
  readonly busy: BusyModules;
  readonly histories: Histories;
  /** By station key. */
  summaries(): Map<number, Summary>;
}

export interface Inheritance extends Pick<BusHandover, "line" | "busy" | "histories"> {
  readonly summaries: Map<number, Summary>;
}

/** What still holds of a handover for a bus with these settings. It keeps nothing of the old bus alive. */
export function inherit(previous: BusHandover | undefined, settings: BusSettings): Inheritance {
  // What is pending in one framing means nothing in another.
  if (previous?.settings.medium !== settings.medium)
    return { line: new LineMemory(), busy: new BusyModules(), histories: new Map(), summaries: new Map() };
  const isSameLine = (["modbusFraming", "dataBits", "parity", "stopBits", "connectDelayMs", "lenient"] as const).every(
    (key) => previous.settings[key] === settings[key],
  );
  if (!settings.lenient) previous.line.drainMs = 0;
  const { line, busy, histories } = previous;
  return { line, busy, histories, summaries: isSameLine ? previous.summaries() : new Map() };
}
