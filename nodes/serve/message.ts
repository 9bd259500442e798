// What a message to the serve node gives to which point.
import { LIMITS } from "../../src/limits";
import type { Given } from "../../src/server/served/served-unit";
import { excerpt } from "../../src/text";
import { input, isRecord, keysOf } from "../../src/values";
import type { Message } from "../common/runtime/settings";

const PAYLOAD = input("msg.payload");

/** The longest end of the topic that is a point's name, since a name may have slashes too. Else the whole topic. */
function nameIn(topic: string, isPoint: (name: string) => boolean): string {
  for (let rest = topic; ; rest = rest.slice(rest.indexOf("/") + 1)) {
    if (isPoint(rest)) return rest;
    if (!rest.includes("/")) return topic;
  }
}

/** Those of unknown names too. A single value without a topic has the name "". */
export function valuesIn({ payload, topic }: Message, isPoint: (name: string) => boolean): Given[] {
  if (!isRecord(payload)) {
    const text = typeof topic === "string" || typeof topic === "number" ? String(topic) : "";
    return [{ name: nameIn(text.slice(-LIMITS.characters), isPoint), value: payload, field: PAYLOAD }];
  }
  return keysOf(payload, PAYLOAD).map((name) => ({ name, value: payload[name], field: input(`msg.payload.${excerpt(name)}`) }));
}

/** Whether the message tells of a device, as those of the nodes on a bus do. What it says holds only while the device answers. */
export const isFromDevice = ({ dcon }: Message): boolean => isRecord(dcon) && typeof dcon.address === "number";

export const asksForDefaults = ({ operation }: Message): boolean =>
  typeof operation === "string" && operation.trim().toLowerCase() === "defaults";
