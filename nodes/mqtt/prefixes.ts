// Two nodes with one prefix would each refuse the other's commands, and delete the other's devices as removed.
import type { NodeAPI } from "node-red";
import { DconError } from "../../src/errors";
import { Topics } from "../../src/mqtt/topics";
import { quote, t } from "../../src/text";
import { afterEachDeploy } from "../common/runtime/bus-users";
import { retained } from "./messages";

const byRuntime = new WeakMap<NodeAPI["events"], Set<string>>();

export const isTaken = (RED: NodeAPI, prefix: string): boolean => byRuntime.get(RED.events)?.has(prefix) ?? false;

/** Holds the prefix until the returned function is called. */
export function takePrefix(RED: NodeAPI, prefix: string): () => void {
  if (isTaken(RED, prefix)) throw new DconError("BAD_CONFIG", t`Another node publishes under ${quote(prefix)}. Give each its own topic`);
  const taken = byRuntime.get(RED.events) ?? new Set();
  byRuntime.set(RED.events, taken.add(prefix));
  return () => void taken.delete(prefix);
}

/**
 * Call it as a box stops. A deploy may stop mqtt out first and yet keep the broker's connection, so that neither the box's own `offline`
 * nor its last will is published. If the deploy leaves no node with this prefix, `offline` is therefore handed to these `receivers`.
 */
export function sayOfflineUnlessTaken(RED: NodeAPI, prefix: string, receivers: readonly string[]): void {
  const unfollow = afterEachDeploy(RED, () => {
    unfollow();
    if (!isTaken(RED, prefix)) for (const id of receivers) RED.nodes.getNode(id)?.receive(retained(new Topics(prefix).status, "offline"));
  });
}
