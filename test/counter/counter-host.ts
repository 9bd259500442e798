import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Context } from "../../nodes/common/runtime/context";
import type { Target } from "../../nodes/common/runtime/target";
import { Totals } from "../../nodes/counter/totals";
import type { DconError } from "../../src/errors";
import { clearCounters, readCounters } from "../../src/features/counter/counter";
import { setTotals } from "../../src/features/counter/set-total";
import type { Count } from "../../src/features/counter/tally";
import { sendRaw } from "../../src/features/raw";
import type { Text } from "../../src/text";
import { channel, Driver, Rig } from "../support/rig";

type Done = (error?: unknown, value?: unknown) => void;
/** What the store does with one call. A `late` write is done, without a callback, only when the test says so. */
export type Mishap = "fails" | "throws" | "is silent" | "late";

/** A context store like Node-RED's file store: what it is given reaches the disk only at a flush. */
class FlushedStore {
  disk: Record<string, unknown> = {};
  cache: Record<string, unknown> = {};
  /** For the next calls, in order. */
  readonly reads: Mishap[] = [];
  readonly writes: Mishap[] = [];
  readonly lateWrites: (() => void)[] = [];

  flush() {
    this.disk = structuredClone(this.cache);
  }

  contextOf(id: string) {
    return {
      get: (_key: string, _store: unknown, done: Done) => this.call(this.reads, done, () => structuredClone(this.cache[id])),
      set: (_key: string, value: unknown, _store: unknown, done: Done) => {
        const copy = structuredClone(value);
        this.call(this.writes, done, () => void (this.cache[id] = copy));
      },
    };
  }

  private call(mishaps: Mishap[], done: Done, work: () => unknown) {
    const mishap = mishaps.shift();
    if (mishap === "throws") throw new Error("EIO");
    if (mishap === "fails") done(new Error("EIO"));
    if (mishap === "late") this.lateWrites.push(work);
    if (!mishap) done(undefined, work());
  }
}

/** Counter nodes on input 0 of module 1, in a Node-RED that can be deployed, stopped and killed, under a fake clock. */
export class CounterHost {
  readonly rig: Rig;
  readonly store = new FlushedStore();
  readonly userDir = mkdtempSync(join(tmpdir(), "dcon-host-"));
  /** Node-RED's settings, from its next start on. */
  settings: Record<string, unknown> = { userDir: this.userDir, contextStorage: { default: { module: "localfilesystem" } } };
  readonly caught: DconError[] = [];
  readonly warnings: string[] = [];
  status = "";
  driver: Driver;
  private RED: object | undefined;
  private readonly nodes = new Map<string, { totals: Totals; stop(): Promise<unknown> }>();

  constructor(
    private readonly model: string,
    others: Record<number, string> = {},
  ) {
    this.driver = this.rig = new Rig({ 1: model, ...others });
  }

  get handle() {
    return this.driver.module(1, this.model.startsWith("M-") ? this.model : undefined);
  }

  pulse(count: number, powerCycle = false) {
    this.rig.sim(1).set({ pulses: [count], powerCycle });
  }

  raw(command: string) {
    return this.driver.run(sendRaw(this.driver.network.modules, { closed: false }, command));
  }

  startNode(id = "meter") {
    this.RED ??= { settings: this.settings, util: { evaluateNodeProperty: () => "tab/node" } };
    const owner = { closed: false };
    const stops: (() => unknown)[] = [];
    const context = {
      ...{ RED: this.RED, owner, network: this.driver.network },
      node: { id, context: () => this.store.contextOf(id) },
      settings: { text: () => "" },
      status: { error: (error: DconError) => (this.status = error.code), value: (text: Text) => (this.status = text.render()) },
      fail: (error: DconError) => this.caught.push(error),
      warn: (text: Text) => this.warnings.push(text.render()),
      onStop: (stop: () => unknown) => stops.push(stop),
    };
    const totals = new Totals(context as unknown as Context, { fixed: this.handle.module } as Target, false);
    this.nodes.set(id, { totals, stop: () => ((owner.closed = true), Promise.all(stops.map((stop) => stop()))) });
  }

  async stopNode(id = "meter") {
    await this.driver.run(this.nodes.get(id)!.stop());
    this.nodes.delete(id);
  }

  async read(id = "meter") {
    return (await this.driver.run(readCounters(this.handle, channel(0), await this.tally(id)))).value[0] as Count;
  }

  async total(id = "meter") {
    return (await this.read(id)).total;
  }

  async clear(id = "meter") {
    await this.driver.run(clearCounters(this.handle, channel(0), await this.tally(id)));
  }

  async setTotal(total: number, id = "meter", whose: "own" | "all" = "own") {
    await this.driver.run(setTotals(this.handle, channel(0), total, await this.tally(id), whose));
  }

  /** A deploy of the modified nodes leaves the bus running. */
  async deploy(type: "nodes" | "full") {
    await this.stopNode();
    if (type === "full") await this.driver.redeploy();
    this.startNode();
  }

  /** Stops Node-RED cleanly, runs `meanwhile`, and starts it again. */
  async restart(meanwhile?: () => void) {
    for (const id of [...this.nodes.keys()]) await this.stopNode(id);
    this.store.flush();
    await this.kill(meanwhile);
  }

  /** No node gets to stop, and the store's cache is lost. Then Node-RED starts again. */
  async kill(meanwhile?: () => void) {
    await this.driver.run(this.driver.network.close());
    this.nodes.clear();
    this.RED = undefined;
    meanwhile?.();
    this.store.cache = structuredClone(this.store.disk);
    this.driver = new Driver(this.rig.clock, this.rig.line);
    this.startNode();
  }

  private tally(id: string) {
    return this.driver.run(this.nodes.get(id)!.totals.tallyOf(this.handle.module));
  }
}

/** Call inside `describe`. The function it gives makes a host whose node `meter` has read and flushed a total of `count`. */
export function useCounterHosts() {
  const made: CounterHost[] = [];
  afterEach(() => made.splice(0).forEach(({ userDir }) => rmSync(userDir, { recursive: true, force: true })));
  return async (model: string, count: number, others?: Record<number, string>) => {
    const host = new CounterHost(model, others);
    made.push(host);
    host.startNode();
    host.pulse(count);
    await host.read();
    await host.rig.clock.advance(0);
    host.store.flush();
    return host;
  };
}
