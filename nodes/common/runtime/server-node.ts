import type { Node, NodeAPI } from "node-red";
import { DconError } from "../../../src/errors";
import type { Server } from "../../../src/server/server";
import { t } from "../../../src/text";

/** What a `dcon-server` offers its users. */
export interface ServerNode extends Node {
  state: { readonly kind: "ready"; readonly server: Server } | { readonly kind: "broken"; readonly error: DconError };
}

export function serverNode(RED: NodeAPI, id: unknown): ServerNode | undefined {
  const node = typeof id === "string" ? (RED.nodes.getNode(id) as ServerNode | null) : null;
  return node?.type === "dcon-server" ? node : undefined;
}

/** A server that is missing or wrong is `BAD_CONFIG`. */
export function findServer(RED: NodeAPI, id: unknown): Server {
  const state = serverNode(RED, id)?.state;
  if (!state) throw new DconError("BAD_CONFIG", t`The node has no server, or its server is disabled. Open the node and choose one`);
  if (state.kind === "broken") throw state.error;
  return state.server;
}
