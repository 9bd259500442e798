import type { DeployedMap, ModuleCard } from "../../contract";
import type { CardHost } from "../card-host";
import type { Subject } from "../subject";
import { hint, row, say, select } from "../ui";
import { editorMaps, mapLabel } from "./editor-maps";
import { newNotes, type UnitNotes } from "./notes";
import { PointsView } from "./points";
import { cellsReader, pointsReader, scaledReader, type UnitReader } from "./reader";
import { RegisterViewer } from "./viewer";

const NO_MAP = "";

/** The chosen map while it exists, or else one that a points node uses. */
export function mapOf({ units, status }: CardHost, module: ModuleCard): Pick<DeployedMap, "id" | "name"> | undefined {
  const chosen = units.get(module.id)?.map;
  if (chosen === NO_MAP) return undefined;
  const deployed = (id: string | undefined): DeployedMap | undefined => status?.maps.find((map) => map.id === id);
  const undeployed = chosen === undefined ? undefined : editorMaps().find(({ id }) => id === chosen);
  return deployed(chosen) ?? (undeployed && { id: undeployed.id, name: String(undeployed.name ?? "") }) ?? deployed(module.maps[0]);
}

/** The parts of an open card that only a Modbus unit has: its map, the map's points and the register viewer. */
export class Unit {
  readonly picker: JQuery;
  private readonly maps = select(say("map.label"), []).addClass("dcon-map");
  private readonly notes: UnitNotes;
  private viewer: RegisterViewer | undefined;
  private listed = "";

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
    onPick: () => void,
  ) {
    this.notes = host.units.get(module.id) ?? newNotes();
    host.units.set(module.id, this.notes);
    this.picker = row(say("map.label"), this.maps);
    this.maps.on("change", () => {
      this.notes.map = String(this.maps.val());
      onPick();
    });
  }

  get mapId(): string | undefined {
    return mapOf(this.host, this.module)?.id;
  }

  /** Changes whenever the view of the points must be made anew. */
  get revision(): string {
    return this.deployed?.revision ?? String(this.mapId);
  }

  follow(module: ModuleCard): void {
    this.module = module;
    const map = mapOf(this.host, module);
    const options: [string, string][] = [[NO_MAP, say("map.none")]];
    for (const each of this.host.status?.maps ?? []) options.push([each.id, mapLabel(each)]);
    if (map && !this.deployed) options.push([map.id, say("map.undeployed", { name: mapLabel(map) })]);
    // A list that is open must not be rebuilt under the pointer.
    const listed = JSON.stringify([options, map?.id]);
    if (listed === this.listed) return;
    this.listed = listed;
    this.maps.empty().append(options.map(([id, label]) => new Option(label, id)));
    this.maps.val(map?.id ?? NO_MAP);
  }

  pointsView(subject: Subject): { readonly element: JQuery; dispose?(): void } {
    const id = this.deployed?.id;
    if (id === undefined) return { element: hint(say(this.mapId ? "map.deployFirst" : "map.choose")) };
    return new PointsView(subject, id, () => this.host.api.get(`maps/${encodeURIComponent(id)}`));
  }

  /** The same each time, so that a look at the points loses no reading. */
  registerViewer(subject: Subject): RegisterViewer {
    return (this.viewer ??= new RegisterViewer(subject, this.notes.query, {
      newName: this.newMapName,
      current: () => this.mapId,
      added: (id) => {
        this.notes.map = id;
        this.follow(this.module);
      },
    }));
  }

  /** A value that is picked `inViewer` goes before a map that lacks it. Throws if nothing is known that the unit serves. */
  reader(inViewer: boolean): UnitReader {
    const { mapId, viewer } = this;
    const picked = viewer?.picked;
    if (mapId && (!inViewer || !picked || picked.addedTo() === mapId)) return pointsReader(mapId);
    if (!viewer?.registers) throw new Error(say("add.readFirst"));
    const point = picked?.point();
    return point?.scale === undefined ? cellsReader(viewer.registers, picked?.choice) : scaledReader(this.newMapName, point);
  }

  private get newMapName(): string {
    return `Modbus #${this.module.address}`;
  }

  private get deployed(): DeployedMap | undefined {
    const { mapId } = this;
    return this.host.status?.maps.find(({ id }) => id === mapId);
  }
}
