import type { Node, NodeAPI, NodeDef } from "node-red";
import type { Network } from "../../../src/network";
import type { SimulatedLine } from "../../../src/simulator";
import type { Translations } from "../../../src/text";
import { Settings } from "./settings";
import { emptyVariables } from "./variables";

export type Config = NodeDef & Record<string, unknown>;

/** What a `dcon-bus` offers its users. */
export interface BusNode extends Node {
  translations: Translations;
  line:
    | { readonly kind: "ready"; readonly network: Network; readonly simulator?: SimulatedLine }
    | { readonly kind: "broken"; readonly error: unknown };
}

/** The running node that a saved field names, if it is of this type. */
export function nodeOfType(RED: NodeAPI, id: unknown, type: string): Node | undefined {
  const node = typeof id === "string" ? (RED.nodes.getNode(id) as Node | null) : null;
  return node?.type === type ? node : undefined;
}

export function findBus(RED: NodeAPI, id: unknown): BusNode | undefined {
  return nodeOfType(RED, id, "dcon-bus") as BusNode | undefined;
}

export function settingsOf(RED: NodeAPI, node: Node, config: Config): Settings {
  return new Settings(config, (name) => RED.util.evaluateNodeProperty(name, "env", node, {}), emptyVariables(RED, config));
}

/** Node-RED awaits a close handler only if it takes `done`. */
export function onClose(node: Node, close: () => Promise<unknown>): void {
  node.on("close", (done: () => void) => {
    close()
      .catch((error: unknown) => node.error(error))
      .finally(done);
  });
}
