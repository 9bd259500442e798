import type { NodeAPI } from "node-red";
import { isRecord } from "../../../src/values";

/** Tells whether the node with this path of ids is being made because Node-RED starts, and not by a deploy. */
export type IsFirstStart = (path: readonly string[]) => boolean;

/**
 * To be called as a node type is registered. The flows' first start after that is Node-RED's own, also if safe mode has put it off
 * until a deploy. Where the package was installed into a running Node-RED it is a deploy, and then the node has just been added.
 */
export function watchFirstStart({ events }: NodeAPI): IsFirstStart {
  let started = false;
  let added: readonly unknown[] = [];
  events.once("flows:starting", ({ diff }: { diff?: unknown }) => {
    if (isRecord(diff) && Array.isArray(diff.added)) added = diff.added;
    events.once("flows:started", () => (started = true));
  });
  return (path) => !started && !path.some((id) => added.includes(id));
}
