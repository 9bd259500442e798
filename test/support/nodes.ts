import assert from "node:assert/strict";
import { once, type EventEmitter } from "node:events";
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { BusNode } from "../../nodes/common/runtime/host";
import { useOneAtATime } from "./one-at-a-time";
import { textOf } from "./scripted-line";

const load = createRequire(__filename);
const helper = load("node-red-node-test-helper");
export const events: EventEmitter = load("node-red").events;

const NODES = join(__dirname, "../../nodes");
const RUNTIMES = readdirSync(NODES, { recursive: true, encoding: "utf8" })
  .filter((path) => /^[^/\\]+[/\\]runtime\.ts$/.test(path))
  .map((path) => load(join(NODES, path)))
  // Node-RED gives each node type a `RED` of its own, and the helper gives all the same.
  .map((register) => (RED: object) => register({ ...RED }));

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- messages are whatever the nodes make them
export type Message = Record<string, any>;
/** By id. `type` is without its `dcon-`, and `wiredTo` lists the nodes that it is wired to. */
export type Nodes = Record<string, { type: string } & Record<string, unknown>>;

export interface FlowOptions {
  readonly bus?: Record<string, unknown>;
  readonly env?: Record<string, string>;
  /** More of the flow file, as Node-RED saves it. */
  readonly extra?: readonly object[];
}

const tick = () => new Promise((resolve) => setImmediate(resolve));

/** Waits for as long as it takes; the test's own timeout is the limit. */
export async function until(condition: () => unknown) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2).unref());
}

/** Our nodes in Node-RED's runtime, on a fast simulated bus, with a Catch and a Complete node watching them all. */
export class Flow {
  /** What Catch has had, whichever message caused it. */
  readonly caught: Message[] = [];
  private readonly completed: Message[] = [];
  private readonly received: Record<string, Message[]> = {};
  private readonly statuses: Record<string, Message> = {};
  private readonly inputIds: string[] = [];
  private trafficId = 0;

  constructor(
    private readonly modules: Record<number, string>,
    /** A test may change them before a redeploy. */
    public options: FlowOptions,
  ) {}

  get line() {
    const { line } = helper.getNode("bus") as BusNode;
    assert.ok(line.kind === "ready");
    return line;
  }

  node(id: string) {
    return helper.getNode(id);
  }

  sim(address: number) {
    return this.line.simulator!.modules.find((module) => module.address === address)!;
  }

  /** The requests since the last call. */
  async sent() {
    await this.line.network.bus.settled();
    const entries = this.line.network.bus.traffic.since(this.trafficId);
    this.trafficId = entries.at(-1)?.id ?? this.trafficId;
    return entries.filter((entry) => entry.kind === "sent").map((entry) => textOf(entry.bytes));
  }

  /** All that the node has sent and no test has taken yet. */
  outputs(id: string) {
    return (this.received[id] ??= []);
  }

  status(id: string) {
    return this.statuses[id];
  }

  async next(id: string) {
    await until(() => this.outputs(id).length > 0);
    return this.outputs(id).shift()!;
  }

  /** Sends a message in, and gives what came of it by the time that the node was done. */
  async input(id: string, msg: Message = {}) {
    const _msgid = `input ${this.inputIds.length}`;
    this.inputIds.push(_msgid);
    this.node(id).receive({ ...msg, _msgid });
    await until(() => this.endsOf(_msgid) > 0);
    const outputs = this.outputs(id).filter((each) => each._msgid === _msgid);
    this.received[id] = this.outputs(id).filter((each) => each._msgid !== _msgid);
    return { outputs, error: this.caught.find((each) => each._msgid === _msgid)?.error };
  }

  async payloads(id: string, msg?: Message) {
    const { outputs, error } = await this.input(id, msg);
    assert.equal(error, undefined);
    return outputs.map((each) => each.payload);
  }

  /** The one message that an input gives. */
  async ask(id: string, msg?: Message) {
    const { outputs, error } = await this.input(id, msg);
    assert.deepEqual([error, outputs.length], [undefined, 1]);
    return outputs[0];
  }

  async payload(id: string, msg?: Message) {
    return (await this.ask(id, msg)).payload;
  }

  async fails(id: string, msg: Message, code: string, message = /./) {
    const { outputs, error } = await this.input(id, msg);
    assert.deepEqual([error?.code, outputs], [code, []], `expected ${code}, got ${error?.message ?? JSON.stringify(outputs)}`);
    assert.match(error.message, message);
  }

  /** `nodes` restarts only those that have changed. `full` restarts all, and so makes a new simulator. */
  async redeploy(nodes: Nodes, kind: "nodes" | "flows" | "full" = "nodes") {
    const started = once(events, "flows:started");
    // The helper listens for that event too late to hear it every time, and then fails after 300 ms.
    void helper.setFlows(this.describe(nodes), kind).catch(() => undefined);
    await started;
  }

  async start(nodes: Nodes) {
    const sinks = (RED: Message) => {
      const take = (id: string, msg: Message) => {
        if (id === "status") this.statuses[msg.status.source.id] = msg.status;
        else (id === "catch" ? this.caught : id === "complete" ? this.completed : this.outputs(id)).push(msg);
      };
      RED.nodes.registerType("sink", function (this: EventEmitter, config: Message) {
        RED.nodes.createNode(this, config);
        this.on("input", (msg) => take(config.of, msg));
      });
    };
    await helper.load([...RUNTIMES, sinks], this.describe(nodes));
    // The helper's spy on the log takes a stack trace for each hop of each message, and no test reads it.
    helper.log().restore();
    // Inputs would otherwise toggle by themselves.
    const { line } = this.node("bus") as BusNode;
    for (const module of (line.kind === "ready" && line.simulator?.modules) || []) module.set({ inputs: module.inputs.map(() => false) });
  }

  /** The helper records each call on a node, and each error has a stack. Both keep alive what the product has let go of. */
  async forgetCalls() {
    helper._sandbox.resetHistory();
    this.caught.length = 0;
    await tick();
  }

  /** Checks on the way out that every input ended exactly once. */
  async stop() {
    for (let count = 0; count < 5; count++) await tick();
    const wrong = this.inputIds.filter((id) => this.endsOf(id) !== 1);
    await helper.unload();
    assert.deepEqual(wrong, []);
  }

  private endsOf(msgid: string) {
    return [...this.completed, ...this.caught].filter((each) => each._msgid === msgid).length;
  }

  private describe(nodes: Nodes) {
    const modules = Object.entries(this.modules).map(([address, model]) => ({ address, model }));
    const env = Object.entries(this.options.env ?? {}).map(([name, value]) => ({ name, value, type: "str" }));
    // Node-RED takes a scope of one id for a reference, and would restart the Complete node along with that node.
    const scope = [...Object.keys(nodes), "nobody"];
    const watchers = { catch: { type: "catch" }, status: { type: "status" }, complete: { type: "complete", scope } };
    const all = Object.entries(nodes).map(([id, node]): [string, Message] => [
      id,
      { ...(!["threshold", "serve"].includes(node.type) && { bus: "bus" }), ...node, type: `dcon-${node.type}` },
    ]);
    const ours = all.filter(([, { type }]) => type !== "dcon-bus");
    const moreBuses = all.filter(([, { type }]) => type === "dcon-bus").map(([id, node]) => ({ ...node, id, bus: undefined }));
    return [
      { id: "tab", type: "tab", env },
      { id: "bus", type: "dcon-bus", transport: "simulator", baudRate: 115200, language: "en-US", modules, ...this.options.bus },
      ...moreBuses,
      ...(this.options.extra ?? []),
      ...[...Object.entries(watchers), ...ours].flatMap(([id, { wiredTo = [], ...node }]: [string, Message]) => [
        { ...node, id, x: 0, y: 0, z: "tab", wires: [[`after ${id}`, ...wiredTo]] },
        { id: `after ${id}`, type: "sink", of: id, x: 0, y: 0, z: "tab" },
      ]),
    ];
  }
}

/** Call inside `describe`. The function it gives starts a flow, which is stopped after the test. `modules` maps addresses to models. */
export function useFlows() {
  const next = useOneAtATime();
  return async (modules: Record<number, string>, nodes: Nodes, options: FlowOptions = {}) => {
    const flow = await next(() => new Flow(modules, options));
    await flow.start(nodes);
    return flow;
  };
}
