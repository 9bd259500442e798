import { RED } from "../../nodes/common/editor";
import { paletteDefaults } from "../../nodes/common/editor/edits";

type NewNode = Record<string, unknown> & { readonly id: string };

const COLUMNS = [170, 440] as const;
const ROW_HEIGHT = 60;

/** Rows of nodes, from the top down. Nothing in them switches an output until somebody presses an inject node's button. */
export class Sketch {
  readonly nodes: NewNode[] = [];

  constructor(
    private readonly z: string,
    private y: number,
  ) {}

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
    this.nodes.push({ ...node, id, z: this.z, x: COLUMNS[column], y: this.y + down });
    return id;
  }
}
