import { RED, type EditorNode } from "../../../nodes/common/editor";
import { MAP_TYPE } from "../../../nodes/modbus-map/editor/saved-map";
import { say } from "../ui";

/** The maps in the editor, deployed or not. */
export function editorMaps(): EditorNode[] {
  const maps: EditorNode[] = [];
  RED.nodes.eachConfig((node) => void (node.type === MAP_TYPE && maps.push(node)));
  return maps;
}

export function mapLabel({ id, name }: { readonly id: string; readonly name?: unknown }): string {
  return String(name ?? "") || say("map.unnamed", { id: id.slice(0, 6) });
}
