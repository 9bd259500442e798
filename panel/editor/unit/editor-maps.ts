import { configNodes, type EditorNode } from "../../../nodes/common/editor";
import { MAP_TYPE } from "../../../nodes/modbus-map/editor/saved-map";
import { say } from "../ui";

/** The maps in the editor, deployed or not. */
export const editorMaps = (): EditorNode[] => configNodes(MAP_TYPE);

export function mapLabel({ id, name }: { readonly id: string; readonly name?: unknown }): string {
  return String(name ?? "") || say("map.unnamed", { id: id.slice(0, 6) });
}
