// A message gives values by name in one of two ways: as `{ name: value }`, or as one value whose topic is the name or ends in `/name`.
import { LIMITS } from "../../../src/limits";
import { excerpt } from "../../../src/text";
import { input, isRecord, keysOf, type Given } from "../../../src/values";
import type { Message } from "./settings";

const PAYLOAD = input("msg.payload");

/** The longest end of the topic that is a known name, since a name may have slashes too. Else the whole topic. */
function nameIn(topic: string, isKnown: (name: string) => boolean): string {
  for (let rest = topic; ; rest = rest.slice(rest.indexOf("/") + 1)) {
    if (isKnown(rest)) return rest;
    if (!rest.includes("/")) return topic;
  }
}

/** The name that a message's topic gives. Without a topic, it is "". */
export function nameByTopic({ topic }: Message, isKnown: (name: string) => boolean): string {
  const text = typeof topic === "string" || typeof topic === "number" ? String(topic) : "";
  return nameIn(text.slice(-LIMITS.characters), isKnown);
}

/** Those of unknown names too. A single value without a topic has the name "". */
export function valuesIn(msg: Message, isKnown: (name: string) => boolean): Given[] {
  const { payload } = msg;
  if (!isRecord(payload)) return [{ name: nameByTopic(msg, isKnown), value: payload, field: PAYLOAD }];
  return keysOf(payload, PAYLOAD).map((name) => ({ name, value: payload[name], field: input(`msg.payload.${excerpt(name)}`) }));
}
