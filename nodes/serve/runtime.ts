import type { Node, NodeAPI } from "node-red";
import type { Kept } from "../../src/server/served/served-unit";
import { afterEachDeploy } from "../common/runtime/bus-users";
import { Handovers } from "../common/runtime/handovers";
import { settingsOf, type Config } from "../common/runtime/host";
import { hostTranslations, localise } from "../common/runtime/language";
import { mapNode } from "../common/runtime/map-node";
import { Outlet } from "../common/runtime/outlet";
import { serverNode } from "../common/runtime/server-node";
import type { Message } from "../common/runtime/settings";
import { Run, type RunParts } from "./run";
import { ServeStatus } from "./status";

/** What masters have written outlives a deploy, or each deploy would undo their setpoints. */
const handovers = new Handovers<Kept>();

/** A run, or why there is none, and the config nodes that it was started with. */
interface Attempt {
  readonly run?: Run;
  readonly error?: unknown;
  readonly configs: readonly unknown[];
  readonly report?: NodeJS.Immediate;
}

const configsOf = (RED: NodeAPI, { server, map }: Config): unknown[] => [serverNode(RED, server), mapNode(RED, map)];

function start(parts: RunParts, config: Config): Attempt {
  const { RED, node, status, outlet } = parts;
  const configs = configsOf(RED, config);
  try {
    const run = new Run(parts);
    run.restore(handovers.take(RED, node.id) ?? []);
    return { run, configs };
  } catch (error) {
    status.showError(error);
    // Catch and Status nodes join the flow only after all its nodes have been made.
    const report = setImmediate(() => {
      status.showError(error);
      outlet.raise(error, undefined);
    });
    return { error, configs, report };
  }
}

function serve(RED: NodeAPI, node: Node, config: Config): void {
  const translations = hostTranslations(RED);
  const [outlet, status] = [new Outlet(RED, node, translations), new ServeStatus(node, translations)];
  const parts = { RED, node, settings: settingsOf(RED, node, config), translations, outlet, status };
  let attempt = start(parts, config);
  const stop = (): void => {
    clearImmediate(attempt.report);
    if (attempt.run) handovers.leave(RED, node.id, attempt.run.stop());
  };

  // Node-RED does not restart a node with a server or a map that a subflow's property or a variable names.
  const unfollow = afterEachDeploy(RED, () => {
    if (configsOf(RED, config).every((each, index) => each === attempt.configs[index])) return;
    stop();
    attempt = start(parts, config);
  });
  node.on("input", (msg, send, done) => {
    try {
      if (attempt.run) attempt.run.receive(msg as Message, send);
      else if (!(msg as Message).error) throw attempt.error;
    } catch (error) {
      return done(localise(error, translations));
    }
    done();
  });
  node.on("close", (isRemoved: boolean, done: () => void) => {
    unfollow();
    stop();
    if (isRemoved) handovers.take(RED, node.id);
    node.status({});
    done();
  });
}

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("dcon-serve", function (this: Node, config: Config) {
    RED.nodes.createNode(this, config);
    serve(RED, this, config);
  });
};
