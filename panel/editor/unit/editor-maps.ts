import { libraryDevice } from "../../../src/maps/library";
import { configNodes, RED, type EditorNode } from "../../../nodes/common/editor";
import { MAP_TYPE, rowsIn } from "../../../nodes/modbus-map/editor/saved-map";
import { say } from "../ui";

/** The maps in the editor, deployed or not. */
export const editorMaps = (): EditorNode[] => configNodes(MAP_TYPE);

export function mapLabel({ id, name }: { readonly id: string; readonly name?: unknown }): string {
  return String(name ?? "") || (libraryDevice(RED.nodes.node(id)?.library)?.title ?? say("map.unnamed", { id: id.slice(0, 6) }));
}

/** A map on all flows that has this library device and no rows of its own. */
export const plainMapOf = (library: string): EditorNode | undefined =>
  editorMaps().find((map) => libraryDevice(map.library)?.id === library && rowsIn(map.points)?.length === 0 && !map.z && !map.d);
