import { readOptions } from "../../nodes/mqtt/options";
import { Settings } from "../../nodes/common/runtime/settings";
import type { DconError } from "../../src/errors";
import { parseMap } from "../../src/maps/parse-map";
import { Box } from "../../src/mqtt/box";
import type { Host, Subscription } from "../../src/mqtt/options";
import { ListedRig, type OnLine, type Row } from "../support/listed-rig";

export const PREFIX = "plant/box1";
/** The wall clock's time when the fake clock starts. */
export const EPOCH = 1_767_225_600_000;

export const RELAYS = { name: "pump", address: 1, model: "LM-7060" };
export const DRIVE_POINTS = [
  { name: "command", start: 0, writable: true, readable: false, texts: { 1: "run", 5: "stop" } },
  { name: "speed", start: 1, scale: 0.01, unit: "Hz", writable: true, min: 0, max: 50 },
  { name: "current", table: "input", start: 0, scale: 0.1, unit: "A" },
  { name: "state", table: "input", start: 1, texts: { 0: "ready", 1: "running" } },
];

/** A row of the bus's list. With `points`, it has a map of those. */
export type Listed = Row & { name: string; address: number; model?: string; points?: object[] };
export const DRIVE: Listed = { name: "drive", address: 5, points: DRIVE_POINTS };

const rowOf = ({ points, ...row }: Listed): Row => (points ? { ...row, model: `map:${row.name}` } : row);
const onLineAs = ({ address, model, points, baudRate, keep }: Listed) => ({ address, model, points, baudRate, keep }) as OnLine;

/** A box on the simulator under a fake clock, with as much of a broker as retains messages and gives them back. */
export class BoxRig extends ListedRig {
  readonly retained = new Map<string, string>();
  /** Each as "pump/RL1 true", without the prefix. */
  readonly published: string[] = [];
  readonly failures: { error: DconError; device?: string }[] = [];
  readonly warnings: string[] = [];
  subscriptions: readonly Subscription[] = [];
  wallOffsetMs = 0;
  box!: Box;
  private owner = { closed: false };

  constructor(
    private listed: Listed[],
    onLine: OnLine[] = listed.map(onLineAs),
  ) {
    super(onLine, listed.map(rowOf));
  }

  get wallTime() {
    return EPOCH + this.wallOffsetMs + Math.floor(this.clock.now());
  }

  /** Starts a box with these saved fields, and lets its first polls end. */
  async start(fields: object = {}, settleMs = 900) {
    this.owner = { closed: false };
    this.box = new Box(this.network.modules, readOptions(new Settings({ topic: PREFIX, ...fields }, () => undefined)), this.host);
    this.box.start();
    await this.clock.advance(settleMs);
    return this;
  }

  /** As after a restart of Node-RED: only the broker remembers anything. */
  async restart(listed: Listed[], fields: object = {}) {
    this.bus.dismiss(this.owner);
    this.box.stop();
    await this.relist((this.listed = listed).map(rowOf));
    this.take();
    return this.start(fields);
  }

  /** What has been published since the last call. */
  take() {
    return this.published.splice(0);
  }

  value(topic: string) {
    return this.retained.get(`${PREFIX}/${topic}`);
  }

  /** The device's description for Home Assistant. */
  config(device: string) {
    const payload = this.retained.get(`homeassistant/device/dcon-plant-box1-${device}/config`);
    return payload && JSON.parse(payload);
  }

  hear(topic: string, payload: unknown, retain = false) {
    return this.box.receive({ topic, payload, retain }, { owner: this.owner, urgency: "message" });
  }

  /** Gives the answer. An object is sent as JSON. */
  async command(signal: string, payload: string | object, retain = false) {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    const outcome = await this.run(this.hear(`${PREFIX}/${signal}/set`, text, retain));
    return outcome && JSON.parse(outcome.answer({}));
  }

  private get host(): Host {
    const { owner } = this;
    return {
      retain: (topic, payload) => {
        this.published.push(`${topic.replace(`${PREFIX}/`, "")} ${payload}`);
        if (payload === "") this.retained.delete(topic);
        else this.retained.set(topic, payload);
        if (topic.endsWith("/status/topics")) this.deliver(topic, payload);
      },
      subscribe: (subscriptions) => {
        this.subscriptions = subscriptions;
        for (const [topic, payload] of this.retained) if (topic.endsWith("/status/topics")) this.deliver(topic, payload);
      },
      keepsCommands: () => false,
      wallTime: () => this.wallTime,
      mapOf: ({ name }) => parseMap({ points: this.listed.find((row) => row.name === name)!.points }),
      ownerOfPolls: () => owner,
      fail: (error, device) => this.failures.push({ error: error as DconError, device }),
      warn: (text) => this.warnings.push(text.render()),
      changed: () => undefined,
    };
  }

  private deliver(topic: string, payload: string) {
    this.clock.after(1, () => void this.hear(topic, payload, true));
  }
}
