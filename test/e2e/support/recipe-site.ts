import assert from "node:assert/strict";
import { once, type EventEmitter } from "node:events";
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { systemClock, type Timer } from "../../../src/clock";
import { SimulatedLine } from "../../../src/simulator";
import { FakeClock } from "../../support/fake-clock";
import type { Message } from "../../support/nodes";
import { useOneAtATime } from "../../support/one-at-a-time";
import type { FlowNode } from "./node-red";
import { idIn, readRecipe } from "./recipes";
import { ROOT } from "./scratch";

const load = createRequire(__filename);
const helper = load("node-red-node-test-helper");
const events: EventEmitter = load("node-red").events;

const CORE = ["common/20-inject", "common/25-catch", "common/25-status", "common/90-comment", "function/10-switch", "function/15-change"]
  .concat("function/89-delay", "function/89-trigger", "function/rbe")
  .map((path) => load(`@node-red/nodes/core/${path}.js`));
const OURS = readdirSync(join(ROOT, "nodes"), { recursive: true, encoding: "utf8" })
  .filter((path) => /^[^/\\]+[/\\]runtime\.ts$/.test(path))
  .map((path) => load(join(ROOT, "nodes", path)))
  // Node-RED gives each node type a `RED` of its own, and the helper gives all the same.
  .map((register) => (RED: object) => register({ ...RED }));

const REAL = {
  timers: { setTimeout, clearTimeout, setInterval, clearInterval },
  clock: { ...systemClock },
  now: Date.now,
  open: SimulatedLine.prototype.open,
};
/** More than the longest chain of nodes in a recipe: each passes a message on in a later turn of the event loop. */
const HOPS = 8;

/**
 * A recipe's file in Node-RED's runtime, with a fake clock for our nodes and for the core ones. Only the debug node is a stand-in.
 * The simulated modules of the first start are kept through every deploy and kill, as real ones would be.
 */
export class RecipeSite {
  readonly clock = new FakeClock();
  /** What the box's own clock shows when the fake one is at 0: noon, local time. */
  epoch = new Date(2030, 5, 1, 12).getTime();
  line!: SimulatedLine;
  /** Each change of a module's outputs, as in "1000". */
  readonly switched: { outputs: string; atMs: number }[] = [];
  /** The errors that no Catch node took. */
  readonly errors: string[] = [];
  private readonly debugs: { id: string; payload: unknown }[] = [];
  private flows: FlowNode[];
  private edits = 0;
  private cut = false;
  private running = false;
  private closing = false;
  private readonly onStopping = () => (this.closing = true);
  private readonly onStopped = () => (this.closing = false);

  /** `env` replaces the variables of the recipe's tab. */
  constructor(
    private readonly recipe: string,
    env?: Record<string, string>,
  ) {
    const variables = env && Object.entries(env).map(([name, value]) => ({ name, value, type: "str" }));
    this.flows = readRecipe(recipe).map((node) => (variables && node.type === "tab" ? { ...node, env: variables } : node));
    this.fakeTime();
    this.keepModules();
    events.on("flows:stopping", this.onStopping).on("flows:stopped", this.onStopped);
  }

  device(address: number) {
    return this.line.modules.find((module) => module.address === address)!;
  }

  /** The relays of the module at address 1. */
  get relays() {
    return this.device(1).outputs.map(Number).join("");
  }

  /** The payloads that a debug node has had. */
  shown<T = unknown>(node: string) {
    return this.debugs.filter(({ id }) => id === idIn(this.recipe, node)).map(({ payload }) => payload as T);
  }

  async wait(ms: number) {
    for (const end = this.clock.now() + ms; this.clock.now() < end;) await this.clock.advance(Math.min(25, end - this.clock.now()));
    for (let hop = 0; hop < HOPS; hop++) await this.clock.advance(0);
  }

  /** Presses an inject node's button, and then waits. */
  async press(node: string, waitMs = 0) {
    this.node(node).receive();
    await this.wait(waitMs);
  }

  send(node: string, msg: Message) {
    this.node(node).receive(msg);
  }

  /** `stored` is the flow's context, as a persistent store would give it. */
  async start(stored: Message = {}) {
    const { debugs } = this;
    const debug = (RED: Message) =>
      RED.nodes.registerType("debug", function (this: EventEmitter, config: FlowNode) {
        RED.nodes.createNode(this, config);
        this.on("input", (msg) => debugs.push({ id: config.id, payload: config.complete === "dcon" ? msg.dcon : msg.payload }));
      });
    // The helper would register the Catch type once for each Catch node.
    helper._sandbox.stub(helper, "_nodeModules").value({});
    await helper.load([...CORE, ...OURS, debug], structuredClone(this.flows));
    this.running = true;
    // The helper's spies keep every call, with a stack trace.
    helper._sandbox.restore();
    helper._sandbox
      .stub(helper._log, "log")
      .value(({ level, msg }: Message) => level === helper._log.ERROR && this.errors.push(String(msg)));
    for (const [key, value] of Object.entries(stored)) this.context.set(key, value);
    await this.wait(0);
  }

  /** What a persistent store would hold if it were written now. */
  get stored(): Message {
    return structuredClone(Object.fromEntries(this.context.keys().map((key: string) => [key, this.context.get(key)])));
  }

  /** Takes nodes out of the flow, from the next deploy or start on. */
  remove(...nodes: string[]) {
    const ids = nodes.map((node) => idIn(this.recipe, node));
    this.flows = this.flows.filter(({ id }) => !ids.includes(id));
  }

  /** Renames these nodes, and deploys. */
  async deploy(kind: "full" | "nodes", ...nodes: string[]) {
    const ids = nodes.map((node) => idIn(this.recipe, node));
    this.flows = this.flows.map((node) => (ids.includes(node.id) ? { ...node, name: `edit ${++this.edits}` } : node));
    const started = once(events, "flows:started");
    // The helper listens for that event too late to hear it every time, and then fails.
    void helper.setFlows(structuredClone(this.flows), kind).catch(() => undefined);
    await this.finish(started);
  }

  /** Node-RED ends with no last frame, and forgets its context. */
  async kill() {
    this.cut = true;
    await this.unload();
    this.cut = false;
  }

  async stop() {
    try {
      await this.unload();
    } finally {
      events.off("flows:stopping", this.onStopping).off("flows:stopped", this.onStopped);
      Object.assign(globalThis, REAL.timers);
      Object.assign(systemClock, REAL.clock);
      Date.now = REAL.now;
      SimulatedLine.prototype.open = REAL.open;
    }
  }

  private node(name: string) {
    const node = helper.getNode(idIn(this.recipe, name));
    assert.ok(node, `the flow has no running node ${name}`);
    return node;
  }

  private get context() {
    return this.node("about").context().flow;
  }

  private async unload() {
    if (this.running) await this.finish(helper.unload());
    this.running = false;
    await helper._context.clean({ allNodes: {} });
  }

  /** Time passes only while nodes are closing. The rest of a deploy takes real time, of which there may be any amount. */
  private async finish(work: Promise<unknown>) {
    let done = false;
    const ended = work.finally(() => (done = true));
    while (!done) await this.clock.advance(this.closing ? 5 : 0);
    await ended;
  }

  private fakeTime() {
    const { clock } = this;
    const cancel = (timer?: Timer | NodeJS.Timeout) => {
      if (timer instanceof Object && "cancel" in timer) timer.cancel();
      else REAL.timers.clearTimeout(timer);
    };
    const every = (callback: () => void, ms: number) => {
      const tick = () => {
        timer = clock.after(ms, tick);
        callback();
      };
      let timer = clock.after(ms, tick);
      return { cancel: () => timer.cancel() };
    };
    const after = (callback: () => void, ms = 0) => clock.after(Number(ms), callback);
    Object.assign(globalThis, { setTimeout: after, setInterval: every, clearTimeout: cancel, clearInterval: cancel });
    Object.assign(systemClock, { now: () => clock.now(), after: clock.after.bind(clock), exactlyAfter: clock.exactlyAfter.bind(clock) });
    Date.now = () => Math.round(this.epoch + clock.now());
  }

  private keepModules() {
    const adopt = (line: SimulatedLine) => {
      if (this.line) return Object.assign(line, { modules: this.line.modules });
      line.observe((event) => {
        if (event.kind === "outputs") this.switched.push({ outputs: event.outputs.map(Number).join(""), atMs: event.atMs });
      });
      return (this.line = line);
    };
    const open: SimulatedLine["open"] = async (events) => {
      const connection = await REAL.open.call(this.line, events);
      return {
        write: (bytes) => (this.cut ? undefined : connection.write(bytes)),
        setBaudRate: (baudRate) => connection.setBaudRate!(baudRate),
        close: () => connection.close(),
      };
    };
    SimulatedLine.prototype.open = function (events) {
      adopt(this);
      return open(events);
    };
  }
}

/** Call inside `describe`. The function it gives starts the recipe and lets it settle. It is stopped after the test. */
export function useRecipe(recipe: string) {
  const next = useOneAtATime();
  return async (env?: Record<string, string>) => {
    const site = await next(() => new RecipeSite(recipe, env));
    await site.start();
    await site.wait(1500);
    return site;
  };
}
