import { channelCount } from "../../src/catalog/labels";
import { RED, relabel, type EditorNode } from "../../nodes/common/editor";
import type { Live } from "../contract";
import { valueOf } from "./api";
import type { Subject } from "./subject";
import { say, toast } from "./ui";
import type { UnitReader } from "./unit/reader";

type NewNode = Record<string, unknown> & { readonly id: string };

/** What the published typings lack. */
interface Canvas {
  nodes: { id(): string; dirty(dirty: boolean): void; filterNodes(filter: { z: string }): EditorNode[] };
  workspaces: { active(): string; show(id: string): void; isLocked(): boolean };
  view: { importNodes(nodes: object[], options: object): unknown; reveal(id: string, highlight: boolean): void; focus(): void };
}

const COLUMNS = [160, 400] as const;
const ROW_HEIGHT = 60;
const POLL_MS = 1000;

const canvas = RED as unknown as Canvas;

/** Rows of nodes, from the top down. Nothing in them switches an output until somebody presses an inject node's button. */
class Sketch {
  readonly nodes: NewNode[] = [];

  constructor(
    private readonly module: object,
    private readonly title: string,
    private y: number,
  ) {}

  reader(type: string, settings: object): void {
    const debug = this.place(1, 0, { type: "debug", name: this.title, active: true, tosidebar: true, complete: "payload", wires: [] });
    this.place(0, 0, { type, ...this.module, interval: POLL_MS, ...settings, wires: [[debug]] });
    this.y += ROW_HEIGHT;
  }

  writer(type: string, payloadType: "bool" | "num", payloads: string[]): void {
    const writer = this.place(1, 20 * (payloads.length - 1), { type, ...this.module, channel: "0", wires: [[]] });
    const byHand = { type: "inject", name: "", props: [{ p: "payload" }], repeat: "", crontab: "", once: false, onceDelay: 0.1, topic: "" };
    payloads.forEach((payload, index) => this.place(0, 40 * index, { ...byHand, payload, payloadType, wires: [[writer]] }));
    this.y += ROW_HEIGHT + 40 * (payloads.length - 1);
  }

  private place(column: 0 | 1, down: number, node: object): string {
    const id = canvas.nodes.id();
    this.nodes.push({ ...node, id, z: canvas.workspaces.active(), x: COLUMNS[column], y: this.y + down });
    return id;
  }
}

/** Zero, or the bottom of a range such as 4…20 mA. */
async function restingValue({ ask }: Subject): Promise<number> {
  const { analogOut } = (await ask<Live>("live", { parts: ["analogOut"] })).parts;
  return Math.max(0, analogOut ? (valueOf(analogOut).low ?? 0) : 0);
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

/** Puts nodes for the module, or else `reader`, below all others on the flow, as one step that can be undone. */
export async function addToFlow(bus: string, subject: Subject, pinModel: boolean, reader?: UnitReader): Promise<void> {
  const { station } = subject;
  const model = reader ? undefined : subject.model;
  const resting = model?.analogOut && (await restingValue(subject));
  showFlowOf(bus, reader?.settings.map);
  const z = canvas.workspaces.active();
  if (!z || canvas.workspaces.isLocked()) throw new Error(say("add.locked"));

  const lowest = Math.max(-20, ...canvas.nodes.filterNodes({ z }).map(({ y }) => Number(y)));
  const settings = { name: "", bus, address: String(station.address), ...(model && { model: pinModel ? model.title : "auto" }) };
  const sketch = new Sketch(settings, `${model?.title ?? "Modbus"} #${station.address}`, 20 * Math.ceil(lowest / 20) + 80);
  if (reader) sketch.reader(reader.type, reader.settings);
  if (model?.analogIn) sketch.reader("dcon-analog-read", { channel: "all" });
  if (model?.digital) sketch.reader("dcon-dio-read", { channel: "all", onChange: true });
  if (model?.counters) sketch.reader("dcon-counter", { channel: "all" });
  if (model && channelCount(model, "outputs") > 0) sketch.writer("dcon-dio-write", "bool", ["true", "false"]);
  if (resting !== undefined) sketch.writer("dcon-analog-write", "num", [String(resting)]);

  // As for a touch screen: they stay where they are put, and do not hang on the pointer.
  canvas.view.importNodes(sketch.nodes, { touchImport: true, notify: false });
  canvas.nodes.dirty(true);
  canvas.view.reveal(sketch.nodes[0]?.id ?? z, false);
  // So that the key for undo reaches it.
  canvas.view.focus();
  toast(say("add.done"), "success");
  await relabel(bus);
}
