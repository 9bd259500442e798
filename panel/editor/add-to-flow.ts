import { channelLabel } from "../../src/catalog/labels";
import type { Model } from "../../src/catalog/types";
import type { Station } from "../../src/protocol/address";
import { RED, relabel, type EditorNode } from "../../nodes/common/editor";
import { paletteDefaults } from "../../nodes/common/editor/edits";
import { inNumbering, MAP_TYPE } from "../../nodes/modbus-map/editor/saved-map";
import type { Live } from "../contract";
import { valueOf } from "./api";
import type { ChannelPicks, PickGroup } from "./channel-picks";
import type { Subject } from "./subject";
import { say, toast } from "./ui";
import type { UnitReader } from "./unit/reader";

/** Nodes for some channels of a module. `resting` has a harmless value for each analog output. */
interface ChannelAddition {
  readonly station: Station;
  readonly model: Model;
  readonly pinModel: boolean;
  readonly picks: ChannelPicks;
  readonly resting?: readonly number[];
}

export type Addition = ChannelAddition | { readonly station: Station; readonly reader: UnitReader };

type NewNode = Record<string, unknown> & { readonly id: string };

/** What the published typings lack. */
interface Canvas {
  nodes: {
    filterNodes(filter: { z: string }): EditorNode[];
  };
  workspaces: { active(): string; show(id: string): void; isLocked(): boolean };
  view: { importNodes(nodes: object[], options: object): unknown; reveal(id: string, highlight: boolean): void; focus(): void };
}

const COLUMNS = [160, 400] as const;
const ROW_HEIGHT = 60;

const canvas = RED as unknown as Canvas;

/** Rows of nodes, from the top down. Nothing in them switches an output until somebody presses an inject node's button. */
class Sketch {
  readonly nodes: NewNode[] = [];

  constructor(private y: number) {}

  reader(type: string, settings: object, title: string): void {
    const debug = this.place(1, 0, { type: "debug", name: title, active: true, tosidebar: true, complete: "payload", wires: [] });
    this.place(0, 0, { type, ...paletteDefaults(type), ...settings, wires: [[debug]] });
    this.y += ROW_HEIGHT;
  }

  writer(type: string, settings: object, payloadType: "bool" | "num", payloads: string[]): void {
    const writer = this.place(1, 20 * (payloads.length - 1), { type, ...paletteDefaults(type), ...settings, wires: [[]] });
    const byHand = { type: "inject", name: "", props: [{ p: "payload" }], repeat: "", crontab: "", once: false, onceDelay: 0.1, topic: "" };
    payloads.forEach((payload, index) => this.place(0, 40 * index, { ...byHand, payload, payloadType, wires: [[writer]] }));
    this.y += ROW_HEIGHT + 40 * (payloads.length - 1);
  }

  /** Gives the id of a config node. */
  config(type: string, settings: object): string {
    const id = RED.nodes.id();
    this.nodes.push({ type, ...paletteDefaults(type), ...settings, id });
    return id;
  }

  private place(column: 0 | 1, down: number, node: object): string {
    const id = RED.nodes.id();
    this.nodes.push({ ...node, id, z: canvas.workspaces.active(), x: COLUMNS[column], y: this.y + down });
    return id;
  }
}

function sketchChannels(sketch: Sketch, bus: string, { station, model, pinModel, picks, resting }: ChannelAddition): void {
  const module = { bus, address: String(station.address), model: pinModel ? model.title : "auto" };
  const title = `${model.title} #${station.address}`;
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

function sketchUnit(sketch: Sketch, bus: string, { address }: Station, { type, settings, newMap }: UnitReader): void {
  const map = newMap && sketch.config(MAP_TYPE, { name: newMap.name, numbering: "offset", points: [inNumbering(newMap.point, "offset")] });
  sketch.reader(type, { bus, address: String(address), ...settings, ...(map && { map }) }, `Modbus #${address}`);
}

/** For each analog output: zero, or the bottom of a range such as 4…20 mA. */
export async function restingValues({ ask }: Subject): Promise<number[]> {
  const { analogOut } = (await ask<Live>("live", { parts: ["analogOut"] })).parts;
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

/** Puts the nodes below all others on the flow, as one step that can be undone. */
export async function addToFlow(bus: string, additions: readonly Addition[]): Promise<void> {
  showFlowOf(bus, additions.find((each) => "reader" in each)?.reader.settings.map);
  const z = canvas.workspaces.active();
  if (!z || canvas.workspaces.isLocked()) throw new Error(say("add.locked"));

  const lowest = Math.max(-20, ...canvas.nodes.filterNodes({ z }).map(({ y }) => Number(y)));
  const sketch = new Sketch(20 * Math.ceil(lowest / 20) + 80);
  for (const addition of additions) {
    if ("reader" in addition) sketchUnit(sketch, bus, addition.station, addition.reader);
    else sketchChannels(sketch, bus, addition);
  }

  // As for a touch screen: they stay where they are put, and do not hang on the pointer.
  canvas.view.importNodes(sketch.nodes, { touchImport: true, notify: false });
  RED.nodes.dirty(true);
  canvas.view.reveal(sketch.nodes.find((node) => node.z)?.id ?? z, false);
  // So that the key for undo reaches it.
  canvas.view.focus();
  toast(say("add.done"), "success");
  await relabel(bus);
}
