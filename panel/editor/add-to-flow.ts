import { channelLabel } from "../../src/catalog/labels";
import type { Model } from "../../src/catalog/types";
import { RED, relabel, type EditorNode } from "../../nodes/common/editor";
import { asOneStep } from "../../nodes/common/editor/edits";
import { MAP_TYPE } from "../../nodes/modbus-map/editor/saved-map";
import type { Live } from "../contract";
import type { LineSettings } from "../line-settings";
import { valueOf } from "./api";
import type { CardHost } from "./card-host";
import type { ChannelPicks, PickGroup } from "./channel-picks";
import { settingsToKeep } from "./device/backup";
import { ListEdit, type Listing, type Place } from "./device/list-edit";
import { Sketch } from "./sketch";
import type { Subject } from "./subject";
import { say, toast } from "./ui";
import { plainMapOf } from "./unit/editor-maps";
import type { UnitReader } from "./unit/reader";

/** A device to list, with nodes for the `picks` of its channels or with a `reader`, or with neither. */
export interface Addition extends Listing {
  readonly picks?: ChannelPicks;
  /** A harmless value for each analog output. */
  readonly resting?: readonly number[];
  readonly reader?: UnitReader;
}

/** What the published typings lack. */
interface Canvas {
  nodes: {
    filterNodes(filter: { z: string }): EditorNode[];
  };
  workspaces: { active(): string; show(id: string): void; isLocked(): boolean };
  view: { importNodes(nodes: object[], options: object): unknown; reveal(id: string, highlight: boolean): void; focus(): void };
}

const canvas = RED as unknown as Canvas;

function sketchChannels(sketch: Sketch, bus: string, place: Place, model: Model, addition: Addition): void {
  const { pinModel, picks = {}, resting } = addition;
  const module = { bus, address: place.address, model: pinModel && place.model?.title !== model.title ? model.title : "auto" };
  const title = place.name ?? `${model.title} #${addition.module.address}`;
  for (const [group, picked] of Object.entries(picks) as [PickGroup, ChannelPicks[PickGroup]][]) {
    const type = `dcon-${group}`;
    const reading = { ...module, ...(group === "dio-read" && { onChange: true }) };
    if (picked === "all") sketch.reader(type, { ...reading, channel: "all" }, title);
    for (const { kind, channel } of picked === "all" ? [] : (picked ?? [])) {
      const one = { channel: String(channel), ...(group === "dio-read" && { source: kind }) };
      if (group === "dio-write") sketch.writer(type, { ...module, ...one }, "bool", ["true", "false"]);
      else if (group === "analog-write") sketch.writer(type, { ...module, ...one }, "num", [String(resting?.[channel] ?? 0)]);
      else sketch.reader(type, { ...reading, ...one }, `${title} ${channelLabel(model, kind, channel)}`);
    }
  }
}

/** The map that the reader is to use, which is added if need be. Units of one library device share one. */
function mapFor(sketch: Sketch, { settings, newMap }: UnitReader): EditorNode | undefined {
  if (!newMap) return (settings.map === undefined ? undefined : RED.nodes.node(settings.map)) ?? undefined;
  const { library } = newMap;
  const shared = library === undefined ? undefined : (plainMapOf(library) ?? sketch.nodes.find((node) => node.library === library));
  return { ...newMap, type: MAP_TYPE, id: shared?.id ?? sketch.config(MAP_TYPE, newMap) };
}

function sketchUnit(sketch: Sketch, bus: string, list: ListEdit, addition: Addition, reader: UnitReader): void {
  const map = mapFor(sketch, reader);
  // A row takes no map that belongs to one flow. One that is made for a single value does not describe the unit.
  const isListed = map && !map.z && !reader.newMap?.points;
  const { address, name, mapId } = list.enlist({ ...addition, map: isListed ? { id: map.id, library: map.library } : undefined });
  const own = map && { map: map.id === mapId ? "" : map.id };
  sketch.reader(reader.type, { bus, address, ...reader.settings, ...own }, name ?? `Modbus #${addition.module.address}`);
}

/** For each analog output: zero, or the bottom of a range such as 4…20 mA. */
export async function restingValues({ ask }: Subject, line: LineSettings): Promise<number[]> {
  const { analogOut } = (await ask<Live>("live", { parts: ["analogOut"], line })).parts;
  return analogOut ? valueOf(analogOut).ranges.map((range) => Math.max(0, range?.low ?? 0)) : [];
}

/** A bus or a map that belongs to one flow serves no other. */
function showFlowOf(bus: string, map: string | undefined): void {
  const [busNode, mapNode] = [RED.nodes.node(bus), map === undefined ? undefined : RED.nodes.node(map)];
  if (!busNode) throw new Error(say("add.noBus"));
  if (map !== undefined && !mapNode) throw new Error(say("add.noMap"));
  if (busNode.z && mapNode?.z && busNode.z !== mapNode.z) throw new Error(say("add.otherFlows"));
  const z = busNode.z || mapNode?.z;
  if (z) canvas.workspaces.show(z);
}

function place(bus: string, list: ListEdit, additions: readonly Addition[]): void {
  const z = canvas.workspaces.active();
  if (!z || canvas.workspaces.isLocked()) throw new Error(say("add.locked"));

  const lowest = Math.max(-20, ...canvas.nodes.filterNodes({ z }).map(({ y }) => Number(y)));
  const sketch = new Sketch(z, 20 * Math.ceil(lowest / 20) + 80);
  for (const addition of additions) {
    const { reader, model } = addition;
    if (reader) sketchUnit(sketch, bus, list, addition, reader);
    else if (model) sketchChannels(sketch, bus, list.enlist(addition), model, addition);
    else list.enlist(addition);
  }

  asOneStep(() => {
    // As for a touch screen: they stay where they are put, and do not hang on the pointer.
    if (sketch.nodes.length > 0) canvas.view.importNodes(sketch.nodes, { touchImport: true, notify: false });
    list.save();
  });
  RED.nodes.dirty(true);
  canvas.view.reveal(sketch.nodes.find((node) => node.z)?.id ?? z, false);
  // So that the key for undo reaches it.
  canvas.view.focus();
  toast(say(sketch.nodes.length > 0 ? "add.done" : "add.listed"), "success");
}

/**
 * Lists the devices with their settings, and puts their nodes below all others on the flow, as one step that can be undone.
 * `onReading` is told whose settings are being read. What it throws is a sentence for the user.
 */
export async function addToFlow(host: CardHost, additions: readonly Addition[], onReading?: (each: Addition) => void): Promise<void> {
  const bus = host.api.id;
  const remarks: string[] = [];
  const withKeep: Addition[] = [];
  for (const addition of additions) {
    onReading?.(addition);
    const { keep, remarks: own } = await settingsToKeep(host, addition);
    withKeep.push({ ...addition, keep });
    remarks.push(...own);
  }
  if (!host.status) return;
  for (const { reader } of additions) showFlowOf(bus, reader?.settings.map);
  const list = new ListEdit(bus, host.status);
  place(bus, list, withKeep);
  if (list.obstacle) remarks.push(say("add.notListed", { reason: list.obstacle }));
  if (remarks.length > 0) toast(remarks, "warning");
  await relabel(bus);
}
