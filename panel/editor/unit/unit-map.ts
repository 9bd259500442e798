import { libraryDevice, type LibraryDevice } from "../../../src/maps/library";
import { RED } from "../../../nodes/common/editor";
import type { ModuleCard } from "../../contract";
import type { CardHost } from "../card-host";
import { editorMaps } from "./editor-maps";

export const NO_MAP = "";
/** A library device stands among a card's maps with this before its id. */
export const FROM_LIBRARY = "library:";

/** What names a unit's values: a map, or a library device that has none yet. */
export interface UnitMap {
  readonly id: string;
  readonly name: string;
  /** Present if it is a library device, and no map. */
  readonly device?: LibraryDevice;
}

export const deviceOfMap = (id: string): LibraryDevice | undefined => libraryDevice(RED.nodes.node(id)?.library);

/** The chosen map while it exists, or else one that the unit's row or a points node has. */
export function mapOf({ units, status }: CardHost, module: ModuleCard): UnitMap | undefined {
  const chosen = units.get(module.id)?.map;
  if (chosen === NO_MAP) return undefined;
  const deployed = (id: string | undefined): UnitMap | undefined => status?.maps.find((map) => map.id === id);
  const device = chosen?.startsWith(FROM_LIBRARY) ? libraryDevice(chosen.slice(FROM_LIBRARY.length)) : undefined;
  if (chosen && device) return deployed(module.maps.find((id) => deviceOfMap(id) === device)) ?? { id: chosen, name: device.title, device };
  const undeployed = chosen === undefined ? undefined : editorMaps().find(({ id }) => id === chosen);
  return deployed(chosen) ?? (undeployed && { id: undeployed.id, name: String(undeployed.name ?? "") }) ?? deployed(module.maps[0]);
}
