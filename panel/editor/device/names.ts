// The names that the panel gives to the devices that it lists.
import { channelCount, channelLabel } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import { parseDeviceName } from "../../../nodes/bus/devices/row";
import { parsed } from "../../../nodes/common/editor/saved-values";

/** Plain enough to stand in a topic, and not to be taken for a variable. */
const PLAIN = /^\p{L}[\p{L}\p{N}_-]*$/u;

/** What a module of this model is for. */
export function stemOf(model: Model): string {
  if (model.analogIn) return "analog-in";
  if (model.analogOut) return "analog-out";
  if (model.counters) return "counters";
  if (channelCount(model, "outputs") === 0) return "inputs";
  return channelLabel(model, "outputs", 0).startsWith("RL") ? "relays" : "digital";
}

/** The `given` name that somebody has stored in the module, if it can serve. Otherwise the stem and the address, as `relays-1`. */
export function freeName(given: string | undefined, stem: string, address: number, taken: readonly unknown[]): string {
  const isUsable = given !== undefined && PLAIN.test(given) && parsed((field) => parseDeviceName(given, field)) !== undefined;
  const name = isUsable && !taken.includes(given) ? given : `${stem}-${address}`;
  let free = name;
  for (let number = 2; taken.includes(free); number++) free = `${name}-${number}`;
  return free;
}
