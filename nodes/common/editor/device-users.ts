// Finds the names of a bus's devices in the flows: in the fields that are marked with `devices`, and in the subflow properties that fill those.
import { isRecord } from "../../../src/values";
import { deviceOf } from "./known";
import { RED, type EditorNode } from "./red";
import { editFor, type Edit, type Naming, type Rename } from "./renames";
import type { Fields } from "./spec";

type Property = Readonly<Record<string, unknown>>;

/** By node type. */
const namingFields = new Map<string, [field: string, naming: Naming][]>();

export function noteDeviceFields(type: string, fields: Fields): void {
  namingFields.set(
    type,
    Object.entries(fields).flatMap(([field, { devices }]) => (devices ? [[field, devices]] : [])),
  );
}

const variableIn = (value: unknown): string | undefined => /^\$[{(]([^\s})]+)[})]$/.exec(String(value))?.[1];
const propertiesIn = (env: unknown): Property[] => (Array.isArray(env) ? env.filter(isRecord) : []);

/** The property that fills a field of a node in this instance of its subflow. */
function propertyFor(node: EditorNode, field: string, instance: EditorNode): Property | undefined {
  const name = variableIn(node[field]);
  if (name === undefined) return undefined;
  return [...propertiesIn(instance.env), ...propertiesIn(RED.nodes.subflow(node.z ?? "")?.env)].find((each) => each.name === name);
}

/** `instance` gets a value of its own also where it had the subflow's default, since other instances may be on another bus. */
function withProperties(instance: EditorNode, changed: ReadonlyMap<unknown, Property>): Edit {
  const own = propertiesIn(instance.env);
  const added = [...changed.values()].filter(({ name }) => !own.some((each) => each.name === name));
  return [instance, { env: [...own.map((each) => changed.get(each.name) ?? each), ...added] }];
}

/** The edits that pass each name of this bus's devices through `rename`. A node in a subflow that also serves another bus cannot follow. */
export function deviceEdits(bus: EditorNode, rename: Rename): Edit[] {
  const edits: Edit[] = [];
  const properties = new Map<EditorNode, Map<unknown, Property>>();

  function visit(node: EditorNode): void {
    const fields = namingFields.get(node.type) ?? [];
    if (fields.length === 0) return;
    const instances = RED.nodes.subflow(node.z ?? "")?.instances ?? [];
    const onBus = instances.filter((instance) => (propertyFor(node, "bus", instance)?.value ?? node.bus) === bus.id);
    if (node.bus === bus.id || (onBus.length > 0 && onBus.length === instances.length))
      edits.push(
        ...editFor(
          node,
          fields.map(([field, naming]) => [field, naming(node[field], rename)]),
        ),
      );
    for (const instance of onBus) {
      for (const [field, naming] of fields) {
        const { name, type, value: before } = propertyFor(node, field, instance) ?? {};
        const value = type === "str" || type === "json" ? naming(before, rename) : before;
        if (value !== before) properties.set(instance, (properties.get(instance) ?? new Map()).set(name, { name, type, value }));
      }
    }
  }

  RED.nodes.eachNode(visit);
  RED.nodes.eachConfig(visit);
  return [...edits, ...[...properties].map(([instance, changed]) => withProperties(instance, changed))];
}

/** The names that nodes give, and those of the devices whose address they give. */
export function devicesInUse(bus: EditorNode): Set<string> {
  const names = new Set((bus.users ?? []).flatMap((node) => deviceOf(node)?.name ?? []));
  deviceEdits(bus, (name) => (names.add(name), name));
  return names;
}
