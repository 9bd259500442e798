import type { Node, NodeAPI } from "node-red";
import { Handovers } from "../common/runtime/handovers";
import { Route, type RouteState } from "./route";

const KEY = "route";

/** Without `contextStorage` in its settings, Node-RED deletes a node's context at every deploy. */
const handovers = new Handovers<RouteState>();

/**
 * The node's route, which outlives a deploy, and in a persistent context store a restart too. A sensor that is dead by then names
 * no output any more, and the heater that it switched on must still go off. `save` is to be called after each message.
 */
export function keptRoute(RED: NodeAPI, node: Node): { readonly route: Route; save(): void } {
  const route = new Route();
  /** What the context store holds, as JSON. */
  let saved: string | undefined;
  const left = handovers.take(RED, node.id);
  route.resume(left);
  node.context().get(KEY, undefined, (_error, stored) => {
    saved ??= JSON.stringify(stored);
    if (!left) route.resume(stored);
  });
  node.on("close", () => handovers.leave(RED, node.id, route.state));

  function save(): void {
    const { state } = route;
    // Readings that name no output need nothing stored, unless that replaces the route of earlier ones.
    if (!state.place && saved === undefined) return;
    const text = JSON.stringify(state);
    if (text === saved) return;
    saved = text;
    node.context().set(KEY, JSON.parse(text), undefined, (error) => error && node.warn(error));
  }

  return { route, save };
}
