// Two nodes with one prefix would each refuse the other's commands, and delete the other's devices as removed.
import type { NodeAPI } from "node-red";
import { DconError } from "../../src/errors";
import { quote, t } from "../../src/text";

const byRuntime = new WeakMap<NodeAPI["events"], Set<string>>();

export const isTaken = (RED: NodeAPI, prefix: string): boolean => byRuntime.get(RED.events)?.has(prefix) ?? false;

/** Holds the prefix until the returned function is called. */
export function takePrefix(RED: NodeAPI, prefix: string): () => void {
  if (isTaken(RED, prefix)) throw new DconError("BAD_CONFIG", t`Another node publishes under ${quote(prefix)}. Give each its own topic`);
  const taken = byRuntime.get(RED.events) ?? new Set();
  byRuntime.set(RED.events, taken.add(prefix));
  return () => void taken.delete(prefix);
}
