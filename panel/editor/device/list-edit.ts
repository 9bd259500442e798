import type { Model } from "../../../src/catalog/types";
import { libraryDevice } from "../../../src/maps/library";
import type { Keep } from "../../../src/modules/devices";
import { ANY_UNIT } from "../../../nodes/bus/devices/row";
import { MOST_DEVICES } from "../../../nodes/bus/fields";
import { RED } from "../../../nodes/common/editor";
import { deviceRows, editDevices, type DeviceRow, type ListedDevice } from "../../../nodes/common/editor/devices";
import { modelCalled } from "../../../nodes/common/editor/known";
import { isEnv } from "../../../nodes/common/editor/saved-values";
import { mapAsModel } from "../../../nodes/common/simulated-map";
import type { BusStatus, ModuleCard } from "../../contract";
import { ownSettingsFor } from "../bus-settings";
import { say } from "../ui";
import { freeName, stemOf } from "./names";
import { deployedRows, editableList, rowOf, withValues } from "./rows";

/** What is known of a device that is to be listed. */
export interface Listing {
  readonly module: ModuleCard;
  readonly model?: Model;
  /** A node with the model `auto` would not arrive at `model`. */
  readonly pinModel?: boolean;
  /** A map on all flows that describes the unit. */
  readonly map?: { readonly id: string; readonly library: unknown };
  readonly keep?: Keep;
}

/** What a node has as its address, and what it then takes from the row. */
export interface Place extends Pick<ListedDevice, "model" | "mapId"> {
  readonly address: string;
  readonly name?: string;
}

/** Whether the row says nothing of what its device is, while the card knows what the bus cannot detect. */
export function fillsIn({ model, pinModel, map }: Listing, row: ListedDevice): boolean {
  const isBare = row.protocol !== undefined && !row.model && !row.mapId && !row.saved.keep;
  return isBare && (map !== undefined || (model !== undefined && pinModel === true));
}

/** A model in a row is believed, so it is written only where it is needed, or where the kept settings have it checked. */
function kindOf({ module, model, pinModel, map, keep }: Listing): Omit<Place, "address"> & { readonly saved: string } {
  if (model && (pinModel || keep)) return { model, saved: model.title };
  if (map) return { mapId: map.id, saved: mapAsModel(map.id) };
  return { saved: module.protocol === "modbus" ? ANY_UNIT : "auto" };
}

function nameFor({ module, model, map }: Listing, taken: readonly unknown[]): string {
  const given = module.protocol === "dcon" && !modelCalled(module) ? (module.name ?? undefined) : undefined;
  const stem = model ? stemOf(model) : (libraryDevice(map?.library)?.id ?? (module.protocol === "dcon" ? "module" : "unit"));
  return freeName(given, stem, module.address, taken);
}

/** Why no row can be added, if so. A row whose variable has not been deployed may be the very device's. */
function obstacleIn(busId: string, rows: readonly DeviceRow[] | undefined): string | undefined {
  if (!rows) return say("device.noList");
  if (rows.length >= MOST_DEVICES) return say("device.full", { most: MOST_DEVICES });
  const deployed = deployedRows(busId).map(({ address }) => address);
  const variable = rows.map(({ address }) => address).find((address) => isEnv(address) && !deployed.includes(address));
  return variable === undefined ? undefined : say("device.newVariable", { variable: String(variable) });
}

/** Gathers rows for a bus's list, and then saves them together. */
export class ListEdit {
  /** Why some device has not been listed. */
  obstacle: string | undefined;
  private readonly rows: DeviceRow[] | undefined;
  private isChanged = false;

  constructor(
    private readonly busId: string,
    private readonly status: BusStatus,
  ) {
    const bus = RED.nodes.node(busId);
    this.rows = bus ? deviceRows(bus)?.slice() : undefined;
  }

  /** A device that has a row keeps it, and at most has it filled in. One that cannot be listed is reached by its number. */
  enlist(listing: Listing): Place {
    const { rows, busId } = this;
    const { module, keep } = listing;
    const row = rowOf(busId, module);
    const { saved: model, ...kind } = kindOf(listing);
    if (row) {
      const fills = fillsIn(listing, row);
      if (fills) this.put(row.row, withValues(row.saved, { model, keep }));
      const address = row.name ?? (isEnv(row.saved.name) ? row.saved.name : String(module.address));
      return { address, name: row.name, ...(fills ? kind : { model: row.model, mapId: row.mapId }) };
    }
    const obstacle = obstacleIn(busId, rows);
    this.obstacle ??= obstacle;
    if (obstacle || !rows) return { address: String(module.address) };
    const name = nameFor(
      listing,
      rows.map((each) => String(each.name).trim()),
    );
    this.put(
      rows.length,
      withValues({ name, address: String(module.address), model }, { ...ownSettingsFor(busId, module, this.status), keep }),
    );
    return { address: name, name, ...kind };
  }

  /** As one step that can be undone. */
  save(): void {
    if (this.isChanged && this.rows) editDevices(editableList(this.busId).bus, this.rows);
  }

  private put(index: number, row: DeviceRow): void {
    this.rows?.splice(index, 1, row);
    this.isChanged = true;
  }
}
