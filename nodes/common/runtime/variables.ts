import type { NodeAPI } from "node-red";
import { isBlank, isRecord } from "../../../src/values";

/** An entry of the flow file, before Node-RED has filled in any variable. */
type Saved = Readonly<Record<string, unknown>>;

/** What Node-RED adds to the settings that it gives a node. */
interface Placed extends Saved {
  readonly id: string;
  /** In a subflow, the id under which it is saved. */
  readonly _alias?: string;
  /** The ids of its tab, of each subflow instance around it, and its own, as they are saved. */
  readonly _path?: string;
  readonly _flow?: { readonly flow?: Partial<Record<"nodes" | "configs", Record<string, Saved>>> };
}

export const pathOf = ({ _path, id }: Placed): string[] => _path?.split("/") ?? [id];

const ONE_VARIABLE = /^\$[{(](\S+)[})]$/;
const PARENT = "$parent.";

const variableIn = (text: unknown): string | undefined => (typeof text === "string" ? ONE_VARIABLE.exec(text)?.[1] : undefined);

/** Each node type has a `RED` of its own, but those of one runtime share their events. */
const savedByRuntime = new WeakMap<NodeAPI["events"], Map<unknown, Saved>>();

/** The flow file by id. It is indexed once for a deploy, of whatever type: each announces itself before it makes a node. */
function savedFlows(RED: NodeAPI): Map<unknown, Saved> {
  const known = savedByRuntime.get(RED.events);
  if (known) return known;
  const saved = new Map<unknown, Saved>();
  savedByRuntime.set(RED.events, saved);
  RED.events.once("flows:starting", () => savedByRuntime.delete(RED.events));
  RED.nodes.eachNode((node) => void saved.set(node.type === "global-config" ? node.type : node.id, node as unknown as Saved));
  return saved;
}

/** Whether a config node belongs to one tab or subflow, and not to all flows. */
export const isScoped = (RED: NodeAPI, id: string): boolean => Boolean(savedFlows(RED).get(id)?.z);

/** The definitions of variables that a node sees, a list for each scope, the nearest first. */
function scopesOf(saved: Map<unknown, Saved>, path: readonly string[]): Saved[][] {
  const definitions = (...owners: (Saved | undefined)[]): Saved[] =>
    owners.flatMap((owner) => (Array.isArray(owner?.env) ? owner.env.filter(isRecord) : []));
  const scopes: Saved[][] = [];
  for (const id of [...path.toReversed(), "global-config"]) {
    const entry = saved.get(id);
    if (entry?.type !== undefined && id !== path.at(-1))
      scopes.push(definitions(entry, saved.get(String(entry.type).replace(/^subflow:/, ""))));
    const groups = new Set<Saved>();
    for (let group = saved.get(entry?.g); group && !groups.has(group); group = saved.get(group.g)) groups.add(group);
    for (const group of groups) scopes.push(definitions(group));
  }
  return scopes;
}

/** Node-RED makes 0 of a variable of the type number that was left empty, so only its definition tells. */
function isEmptyNumber(name: string, [nearest, ...outer]: Saved[][]): boolean {
  if (!nearest) return false;
  if (name.startsWith(PARENT)) return isEmptyNumber(name.slice(PARENT.length), outer);
  const definition = nearest.find((each) => each.name === name);
  if (!definition) return isEmptyNumber(name, outer);
  const { type, value } = definition;
  if (type !== "env" || typeof value !== "string") return type === "num" && isBlank(value);
  return isEmptyNumber(variableIn(value) ?? value, [nearest.filter((each) => each.name !== name), ...outer]);
}

type Keys = readonly (string | number)[];

const valueAt = (whole: unknown, keys: Keys): unknown => keys.reduce((part, key) => (part as Saved | undefined)?.[key], whole);

/**
 * Node-RED fills in a field that is one variable before the node sees it, so an empty one looks like a blank field.
 * Several keys lead to a cell of a list.
 */
export function emptyVariables(RED: NodeAPI, config: Placed): (...keys: Keys) => string | undefined {
  let saved: Map<unknown, Saved> | undefined;
  return (...keys) => {
    const value = valueAt(config, keys);
    if (value === undefined || !(isBlank(value) || value === 0)) return undefined;
    saved ??= savedFlows(RED);
    const path = pathOf(config);
    // The nodes of a subflow that was installed as a package are in no flow file.
    const own = saved.get(config._alias ?? config.id) ?? config._flow?.flow?.nodes?.[config.id] ?? config._flow?.flow?.configs?.[config.id];
    const name = variableIn(valueAt(own, keys));
    return name !== undefined && (value !== 0 || isEmptyNumber(name, scopesOf(saved, path))) ? name : undefined;
  };
}
