import { asText, isRecord } from "../../src/values";
import type { Message } from "../common/runtime/settings";

/** What a dio-write node may take its output from. */
const PLACE = ["address", "channel"];
/** More outputs than one sensor switches, so that ever new places cannot fill the memory. */
const MOST_PLACES = 32;

const isPlain = (value: unknown): boolean => typeof value === "string" || typeof value === "number";
const keyOf = (place: Message): string => JSON.stringify(PLACE.map((key) => String(place[key] ?? "")));

function pick(msg: unknown, keys: readonly string[]): Message | undefined {
  const entries = isRecord(msg) ? keys.map((key) => [key, asText(msg[key])] as const).filter(([, value]) => isPlain(value)) : [];
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The node's context key `route`. */
export interface RouteState {
  readonly topic?: Message;
  readonly place?: Message;
  /** The places that were last sent an on. There are several when the readings take turns between two pumps. */
  readonly leftOn: readonly Message[];
}

/** Where the readings' decisions go. A switch-off that names no output must go there too, and nowhere else. */
export class Route {
  private topic: Message | undefined;
  private place: Message | undefined;
  private readonly leftOn = new Map<string, Message>();
  private hasReadings = false;
  /** Every place in `leftOn` has been sent an off since the last reading. They stay there, so that the off is repeated. */
  private switchedOff = false;

  get state(): RouteState {
    const { topic, place } = this;
    return { topic, place, leftOn: [...this.leftOn.values()] };
  }

  /** Takes what the node knew before a deploy or a restart. It holds only until the first reading, as the flow may have changed. */
  resume(state: unknown): void {
    if (!isRecord(state) || this.hasReadings) return;
    [this.topic, this.place] = [pick(state.topic, ["topic"]), pick(state.place, PLACE)];
    for (const place of Array.isArray(state.leftOn) ? state.leftOn : []) this.noteDecision(place, true);
  }

  note(reading: Message): void {
    if (!this.hasReadings) this.place = undefined;
    if (!this.hasReadings || this.switchedOff) this.leftOn.clear();
    [this.hasReadings, this.switchedOff] = [true, false];
    this.topic = pick(reading, ["topic"]);
    this.place = pick(reading, PLACE) ?? this.place;
  }

  noteDecision(msg: unknown, on: boolean): void {
    const place = pick(msg, PLACE);
    if (place && !on) this.leftOn.delete(keyOf(place));
    if (place && on && this.leftOn.size < MOST_PLACES) this.leftOn.set(keyOf(place), place);
  }

  /** For a switch-off that holds for all: the places besides the latest that it must go to. */
  switchAllOff(): Message[] {
    this.switchedOff = true;
    const latest = this.place && keyOf(this.place);
    return [...this.leftOn].filter(([key]) => key !== latest).map(([, place]) => ({ ...place }));
  }

  /** Whether the message is no reading of one place, so that its switch-off holds for all. */
  namesNoOutput(msg: Message): boolean {
    return Boolean(msg.error) || !pick(msg, PLACE);
  }

  /** A Catch node's message names the place that failed, such as the sensor's. Its `error` stays: Node-RED ends loops by it. */
  direct(switchOff: Message): void {
    if (switchOff.error) for (const key of PLACE) Reflect.deleteProperty(switchOff, key);
    Object.assign(switchOff, switchOff.topic === undefined && this.topic, !pick(switchOff, PLACE) && this.place);
  }
}
