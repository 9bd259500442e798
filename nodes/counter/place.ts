import { join } from "node:path";
import type { NodeContextData } from "node-red";
import { DconError } from "../../src/errors";
import { quote, t } from "../../src/text";
import { isRecord } from "../../src/values";
import type { Context } from "../common/runtime/context";
import { markFile, type MarkFile } from "./mark-file";
import type { Slot } from "./store";

/** Where one node's totals are kept. */
export interface Place {
  readonly slot: Slot;
  /** Where an earlier release kept them, if that is elsewhere. */
  readonly formerSlot?: Slot;
  /** Absent if the store is in memory, so that the totals end with the process anyway. */
  readonly markFile?: MarkFile;
}

/** Node-RED keeps the context of nodes in a subflow in a subflow, and no deeper. */
const DEEPEST_KEPT = 2;

/** Node-RED would quietly fall back to its default store, which may forget the totals. */
function chosenStore({ settings, RED }: Context): string | undefined {
  const store = settings.text("store");
  if (store === "" || store in (RED.settings.contextStorage ?? { memory: true })) return store || undefined;
  throw new DconError("BAD_CONFIG", t`There is no context store named ${quote(store)}. Add it to contextStorage in Node-RED's settings`);
}

/** A store's entry in `contextStorage`. The default is the entry `default`, the one which that names, or else the first. */
function settingsOfStore({ RED }: Context, name: string | undefined): Record<string, unknown> | undefined {
  const stores: Record<string, unknown> = RED.settings.contextStorage ?? {};
  const entry = stores[name ?? "default"] ?? Object.values(stores)[0];
  const store = typeof entry === "string" ? stores[entry] : entry;
  return isRecord(store) ? store : undefined;
}

/** Beside a file store's own folder, which is writable even where the user directory is not. */
function markFolder({ RED }: Context, { module, config }: Record<string, unknown>): string | undefined {
  const own = module === "localfilesystem" && isRecord(config) ? config.dir : undefined;
  const { userDir, readOnly } = RED.settings as { userDir?: string; readOnly?: boolean };
  const parent = typeof own === "string" && own !== "" ? own : readOnly && module !== "localfilesystem" ? undefined : userDir;
  return parent && join(parent, ".dcon-counters");
}

/**
 * At every deploy Node-RED deletes the context of nodes that it cannot find in the flow file. It does not find those that are
 * three subflows deep, or in a subflow that was installed as a package.
 */
function losesNodeContext({ RED, node }: Context): boolean {
  // The path is the tab, each subflow instance on the way, and the node.
  const [, ...ids] = String(RED.util.evaluateNodeProperty("NR_NODE_PATH", "env", node, {})).split("/");
  const depth = ids.length - 1;
  if (depth < 1) return false;
  const unsaved = new Set(ids);
  RED.nodes.eachNode(({ id }) => void unsaved.delete(id));
  return depth > DEEPEST_KEPT || unsaved.size > 0;
}

function slotOf(data: NodeContextData, key: string, store: string | undefined): Slot {
  return {
    get: (done) => data.get(key, store, done),
    set: (value, done) => data.set(key, value, store, done),
  };
}

export function placeOf(context: Context): Place {
  const { node } = context;
  const name = chosenStore(context);
  const store = settingsOfStore(context, name);
  const id = node.id.replace(/[^\w-]/g, "_");
  const own = slotOf(node.context(), "totals", name);
  const global = slotOf(node.context().global, `dconTotals_${id}`, name);
  return {
    ...(losesNodeContext(context) ? { slot: global, formerSlot: own } : { slot: own }),
    markFile: store && store.module !== "memory" ? markFile(markFolder(context, store), id) : undefined,
  };
}
