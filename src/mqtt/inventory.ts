// A broker retains a value for ever, also after its device has been taken off the list. The box cannot remember what it has published
// through a restart, so it leaves a list with the broker, and reads that back whenever it connects:
//
//   plant/box1/pump/status/topics   {"values":["IN1","RL1"]}   retained; the pump is then removed, and Node-RED restarted
//   plant/box1/pump/status/topics   comes back on subscribing, and the box has no such device
//   plant/box1/pump/IN1, RL1, ...   are deleted by empty payloads, and the list last
import { LIMITS } from "../limits";
import { isRecord } from "../values";
import { configTopic, platformOf } from "./home-assistant";
import { isLevel, isPrefix, STATUS, type Topics } from "./topics";

/** What a device has left with the broker. It holds no whole topic, so a forged one can delete nothing but the device's own. */
export interface Inventory {
  readonly values: readonly string[];
  readonly discovery?: { readonly prefix: string; readonly components: readonly string[] };
}

export const NOTHING: Inventory = { values: [] };

function fromJson(payload: unknown): unknown {
  if (typeof payload !== "string" && !(payload instanceof Uint8Array)) return payload;
  try {
    return payload.length > LIMITS.jsonCharacters
      ? undefined
      : JSON.parse(typeof payload === "string" ? payload : new TextDecoder().decode(payload));
  } catch {
    return undefined;
  }
}

/** Nothing for a payload that is no inventory, such as the empty one that has deleted it. */
export function parseInventory(payload: unknown): Inventory | undefined {
  const given = fromJson(payload);
  if (!isRecord(given) || !Array.isArray(given.values)) return undefined;
  const values = given.values.filter(isLevel).filter((level) => level !== STATUS);
  const { prefix, components } = isRecord(given.discovery) ? given.discovery : ({} as Record<string, unknown>);
  if (!isPrefix(prefix) || !Array.isArray(components)) return { values };
  return { values, discovery: { prefix, components: components.filter(isLevel).filter(platformOf) } };
}

function without(all: readonly string[], kept: readonly string[]): string[] {
  const keeps = new Set(kept);
  return all.filter((each) => !keeps.has(each));
}

/** The topics of `old` that are to be deleted. Home Assistant's comes first, so that no entity sees its state go. */
export function outdatedTopics(topics: Topics, device: string, old: Inventory, now: Inventory): string[] {
  const prefix = old.discovery?.prefix;
  const config = prefix !== undefined && prefix !== now.discovery?.prefix ? [configTopic(prefix, topics, device)] : [];
  return [...config, ...without(old.values, now.values).map((level) => topics.value(device, level))];
}

/** The entities that have gone from a device that Home Assistant is to keep. */
export function outdatedComponents({ discovery: old }: Inventory, { discovery: now }: Inventory): string[] {
  return old && now && old.prefix === now.prefix ? without(old.components, now.components) : [];
}
