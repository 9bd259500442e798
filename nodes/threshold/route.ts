import { asText } from "../../src/values";
import type { Message } from "../common/settings";

/** What a dio-write node may take its output from. */
const PLACE = ["address", "channel"];

const isPlain = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

function pick(msg: Message, keys: readonly string[]): Message | undefined {
  const entries = keys.map((key) => [key, asText(msg[key])] as const).filter(([, value]) => isPlain(value));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Where the readings' decisions go. A switch-off that names no output must go there too, and nowhere else. */
export class Route {
  private topic: Message | undefined;
  private place: Message | undefined;

  note(reading: Message): void {
    this.topic = pick(reading, ["topic"]);
    this.place = pick(reading, PLACE) ?? this.place;
  }

  /** A Catch node's message names the place that failed, such as the sensor's. Its `error` stays: Node-RED ends loops by it. */
  direct(switchOff: Message): void {
    if (switchOff.error) for (const key of PLACE) Reflect.deleteProperty(switchOff, key);
    Object.assign(switchOff, switchOff.topic === undefined && this.topic, !pick(switchOff, PLACE) && this.place);
  }
}
