import type { Message } from "../common/settings";

/** What a dio-write node may take its output from. */
const PLACE = ["address", "channel"];

const isPlain = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

/** Where the latest reading's decision went. A switch-off that no reading has caused must go there too, and nowhere else. */
export class Route {
  private latest: Message = {};

  note(reading: Message): void {
    this.latest = Object.fromEntries(["topic", ...PLACE].flatMap((key) => (isPlain(reading[key]) ? [[key, reading[key]]] : [])));
  }

  /** A Catch node's message names the place that failed, such as the sensor's. Its `error` stays: Node-RED ends loops by it. */
  redirect(msg: Message): Message {
    for (const key of PLACE) Reflect.deleteProperty(msg, key);
    return Object.assign(msg, this.latest, msg.topic !== undefined && { topic: msg.topic });
  }
}
