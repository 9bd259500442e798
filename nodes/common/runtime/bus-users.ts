import type { NodeAPI } from "node-red";
import type { BusNode } from "./host";

/** What a flow node does when a bus stops or starts. */
export interface BusUser {
  /** Stops its work, if that is on `bus`. */
  leave(bus: BusNode): Promise<void>;
  /** Starts anew, if the bus that it names is no longer the one that it works on. */
  rejoin(): void;
}

interface Users {
  readonly all: Set<BusUser>;
  readonly rejoin: () => void;
}

/** Each node type has a `RED` of its own, but those of one runtime share their events. */
const byRuntime = new WeakMap<NodeAPI["events"], Users>();

/**
 * Tells `user` of each restart of a bus, until the returned function is called. Node-RED restarts a node with its bus only if the
 * flow file links the two, which it does not where a subflow's property or a variable names the bus.
 */
export function followRestarts(RED: NodeAPI, user: BusUser): () => void {
  const users: Users = byRuntime.get(RED.events) ?? { all: new Set(), rejoin: () => users.all.forEach((each) => each.rejoin()) };
  byRuntime.set(RED.events, users);
  if (users.all.size === 0) RED.events.on("flows:started", users.rejoin);
  users.all.add(user);
  return () => {
    if (users.all.delete(user) && users.all.size === 0) RED.events.off("flows:started", users.rejoin);
  };
}

/** For a node that has no work on a bus to stop. Calls `listener` once the flows have started, until the returned function is called. */
export function afterEachDeploy(RED: NodeAPI, listener: () => void): () => void {
  return followRestarts(RED, { leave: () => Promise.resolve(), rejoin: listener });
}

/** Has the nodes that Node-RED leaves running stop as if it had closed them. */
export async function dismissUsers(RED: NodeAPI, bus: BusNode): Promise<void> {
  await Promise.all([...(byRuntime.get(RED.events)?.all ?? [])].map((user) => user.leave(bus)));
}
