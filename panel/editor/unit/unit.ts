import type { LibraryDevice } from "../../../src/maps/library";
import { holdsBits } from "../../../src/maps/types";
import { wordsPerValue } from "../../../src/protocol/register-data";
import { libraryOptions } from "../../../nodes/modbus-map/editor/library-field";
import { say as sayOfMaps } from "../../../nodes/modbus-map/editor/saved-map";
import type { DeployedMap, ModuleCard } from "../../contract";
import type { CardHost } from "../card-host";
import type { Subject } from "../subject";
import { hint, row, say, select } from "../ui";
import type { Choice } from "./choice";
import { mapLabel } from "./editor-maps";
import { newNotes, type UnitNotes } from "./notes";
import { PointsView } from "./points";
import { cellsReader, mapReader, scaledReader, type UnitReader } from "./reader";
import { deviceOfMap, FROM_LIBRARY, mapOf, NO_MAP } from "./unit-map";
import { RegisterViewer } from "./viewer";

/** For the tabs, the filter and a few points. */
const LEAST_ROOM_PX = 200;

const isEven = (number: number): boolean => number % 2 === 0;

function libraryGroups(): JQuery[] {
  const options = libraryOptions();
  return [...new Set(options.map(({ group }) => group))].map((group) =>
    $("<optgroup>")
      .attr("label", say("map.library", { kind: group ?? "" }))
      .append(options.filter((each) => each.group === group).map(({ label, value }) => new Option(label, FROM_LIBRARY + value))),
  );
}

function libraryPoints(subject: Subject, { id, note, points }: LibraryDevice): PointsView {
  const listed = points.map(([name, table, start, , , unit]) => ({ name, table, start, unit }));
  const view = new PointsView(subject, { library: id }, () => Promise.resolve(listed));
  view.element.append(hint(say("map.unchecked")), note ? hint(sayOfMaps(`library.notes.${id}`)) : []);
  return view;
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
      // The points are below, and are read only while they are in sight.
      const [row, view] = [this.picker[0], this.picker.closest(".dcon-body")[0]];
      const roomBelow = row && view ? view.getBoundingClientRect().bottom - row.getBoundingClientRect().bottom : Infinity;
      if (roomBelow < LEAST_ROOM_PX) row?.scrollIntoView({ block: "start" });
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
    if (map && !map.device && !this.deployed) options.push([map.id, say("map.undeployed", { name: mapLabel(map) })]);
    // A list that is open must not be rebuilt under the pointer.
    const listed = JSON.stringify([options, map?.id]);
    if (listed === this.listed) return;
    this.listed = listed;
    this.maps.empty().append(
      options.map(([id, label]) => new Option(label, id)),
      libraryGroups(),
    );
    this.maps.val(map?.id ?? NO_MAP);
  }

  pointsView(subject: Subject): { readonly element: JQuery; dispose?(): void } {
    const device = mapOf(this.host, this.module)?.device;
    if (device) return libraryPoints(subject, device);
    const id = this.deployed?.id;
    if (id === undefined) return { element: hint(say(this.mapId ? "map.deployFirst" : "map.choose")) };
    return new PointsView(subject, { map: id }, () => this.host.api.get(`maps/${encodeURIComponent(id)}`));
  }

  /** The same each time, so that a look at the points loses no reading. */
  registerViewer(subject: Subject): RegisterViewer {
    return (this.viewer ??= new RegisterViewer(subject, this.notes.query, {
      newName: this.newMapName,
      current: () => this.mapId,
      device: () => this.device,
      admit: (choice, mapId) => (mapId !== undefined && deviceOfMap(mapId)?.oddReads ? undefined : this.requirePairs(choice)),
      added: (id) => {
        this.notes.map = id;
        this.follow(this.module);
      },
    }));
  }

  /** A value that is picked `inViewer` goes before a map that lacks it. Throws if nothing is known that the unit serves. */
  reader(inViewer: boolean): UnitReader {
    const { viewer } = this;
    const map = mapOf(this.host, this.module);
    const picked = viewer?.picked;
    if (map && (!inViewer || !picked || picked.addedTo() === map.id)) return mapReader(map);
    if (!viewer?.registers) throw new Error(say("add.readFirst"));
    if (picked) this.requirePairs(picked.choice);
    else this.requirePairs(viewer.registers, viewer.registers.values.length);
    const point = picked?.point();
    return point?.scale === undefined ? cellsReader(viewer.registers, picked?.choice) : scaledReader(this.newMapName, point);
  }

  /** The viewer reads such a meter in whole pairs, but a register node or a map without the library device would not. */
  private requirePairs({ table, start, guess }: Choice, count = guess ? wordsPerValue(guess.format) : 1): void {
    if (this.device?.oddReads && !holdsBits(table) && !(isEven(start) && isEven(count))) throw new Error(say("viewer.notPaired"));
  }

  /** The library device that the unit is said to be, on the card or in the flows. */
  private get device(): LibraryDevice | undefined {
    const map = mapOf(this.host, this.module);
    return map?.device ?? [map?.id ?? [], this.module.maps].flat().map(deviceOfMap).find(Boolean);
  }

  private get newMapName(): string {
    return `Modbus #${this.module.address}`;
  }

  private get deployed(): DeployedMap | undefined {
    const { mapId } = this;
    return this.host.status?.maps.find(({ id }) => id === mapId);
  }
}
