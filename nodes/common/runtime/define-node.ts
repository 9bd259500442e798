import type { Node, NodeAPI } from "node-red";
import { followRestarts } from "./bus-users";
import type { NodeSpec } from "./context";
import { FlowNode } from "./flow-node";
import { findBus, onClose, type Config } from "./host";
import type { Message } from "./settings";

/** Runs the node, and starts it anew whenever its bus or its listed map restarts without Node-RED restarting the node too. */
function run(RED: NodeAPI, node: Node, config: Config, spec: NodeSpec): void {
  let running = new FlowNode(RED, node, config, spec);
  let closed = false;
  let renewing: Promise<void> | undefined;
  const renew = (): void => {
    renewing = undefined;
    if (!closed) running = new FlowNode(RED, node, config, spec);
  };
  const stop = (): Promise<void> => running.stop().catch((error: unknown) => node.error(error));
  const unfollow = followRestarts(RED, {
    leave: (bus) => (running.bus === bus ? stop() : Promise.resolve()),
    rejoin() {
      if (running.bus !== findBus(RED, config.bus) || running.isOutdated) renewing ??= stop().then(renew);
    },
  });
  node.on("input", (msg, send, done) => running.receive(msg as Message, send, done));
  onClose(node, () => {
    closed = true;
    return running.stop().finally(unfollow);
  });
}

/** Gives the function with which Node-RED registers a type of node that works on a bus. */
export function defineNode(type: string, spec: NodeSpec): (RED: NodeAPI) => void {
  return (RED) => {
    RED.nodes.registerType(type, function (this: Node, config: Config) {
      RED.nodes.createNode(this, config);
      run(RED, this, config, spec);
    });
  };
}
