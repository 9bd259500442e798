// Gives each field of each node the same values in the editor and at deploy, and compares what the two refuse.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { busSettings } from "../../nodes/bus/settings";
import { Settings } from "../../nodes/common/runtime/settings";

type Saved = Record<string, unknown>;
interface Definition {
  defaults: Record<string, { value: unknown; validate?(this: Saved, value: unknown, options: object): true | string }>;
}

const ROOT = join(__dirname, "../..");
const NODES = readdirSync(join(ROOT, "nodes")).filter((name) => name !== "common");
const STRINGS = JSON.parse(readFileSync(join(ROOT, "locales/en-US/editor.json"), "utf8"));

/** Stands for any part of Node-RED or the browser that takes no part in checking a field. */
const anything: object = new Proxy(() => undefined, { get: () => anything, apply: () => anything, construct: () => anything });
const withAnything = (known: object) => new Proxy(known, { get: (_, key) => Reflect.get(known, key) ?? anything });

/** The nodes' editor code, outside a browser. A reason is given as the key of its string. */
class Editor {
  readonly definitions = new Map<string, Definition>();
  private flow: Saved[] = [];

  constructor() {
    const contents = NODES.map((node) => `import "./nodes/${node}/editor.ts";`).join("");
    const [bundle] = buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, write: false }).outputFiles;
    const RED = withAnything({
      _: (key: string, values?: Saved) => values?.reason ?? key.split(":")[1],
      nodes: withAnything({
        registerType: (type: string, definition: Definition) => this.definitions.set(type, definition),
        node: (id: string) => this.flow.find((node) => node.id === id),
      }),
    });
    runInNewContext(bundle.text, { window: withAnything({ RED }), $: anything, document: anything, MutationObserver: anything });
  }

  /** Why the last node of the flow is marked as invalid. */
  reasons(flow: Saved[]): string[] {
    this.flow = flow;
    const node = flow.at(-1)!;
    const fields = Object.entries(this.definitions.get(String(node.type))!.defaults);
    const verdicts = fields.map(([key, { validate }]) => validate?.call(node, node[key], {}));
    return verdicts.filter((verdict) => typeof verdict === "string");
  }
}

/** The nodes' runtime code, with just enough of Node-RED to make and close them. Only a simulator is ever given a flow node. */
class Runtime {
  private readonly types = new Map<unknown, (this: object, config: Saved) => void>();
  private readonly running = new Map<unknown, EventEmitter>();

  constructor() {
    const events = new EventEmitter();
    const RED = withAnything({
      events,
      settings: {},
      util: withAnything({ evaluateNodeProperty: () => undefined }),
      nodes: withAnything({
        registerType: (type: string, make: () => void) => this.types.set(type, make),
        getNode: (id: string) => this.running.get(id),
      }),
    });
    for (const node of NODES) createRequire(__filename)(join(ROOT, "nodes", node, "runtime.ts"))(RED);
    // What follows are deploys, at which `offAtStart` sends nothing.
    events.emit("flows:starting", {});
    events.emit("flows:started");
  }

  /** Whether the last node of the flow reports a wrong setting as it is made. */
  async refuses(flow: Saved[]): Promise<boolean> {
    let refused = false;
    for (const config of flow) {
      refused = false;
      const node = Object.assign(new EventEmitter(), {
        id: config.id,
        type: config.type,
        warn: () => (refused = true),
        status: ({ fill }: Saved) => (refused ||= fill === "red"),
        error: () => undefined,
        log: () => undefined,
        send: () => undefined,
        context: () => ({ get: stored, set: stored }),
      });
      this.running.set(config.id, node);
      this.types.get(config.type)!.call(node, config);
    }
    const verdict = refused;
    for (const node of [...this.running.values()].reverse()) {
      for (const close of node.listeners("close"))
        await (close.length > 0 ? new Promise((done) => (close.length > 1 ? close(true, done) : close(done))) : close());
    }
    this.running.clear();
    return verdict;
  }
}

/** A context store that holds nothing. */
function stored(...args: unknown[]) {
  const done = args.at(-1);
  if (typeof done === "function") done();
}

const BUS = { id: "bus", type: "dcon-bus", transport: "simulator", modules: [] };
const MAP = { id: "map", type: "dcon-modbus-map", points: [{ name: "a", start: 0, writable: true }] };
/** It opens nothing, since there is no such port. */
const SERVER = { id: "server", type: "dcon-server", transport: "serial", path: "no-such-port" };
const ROW = { channel: 0, inMin: 4, inMax: 20, outMin: 0, outMax: 1 };

/** Each limit of a field with its neighbour beyond it. */
const NUMBERS = [
  -1, 0, 1, 2, 3, 10, 11, 49, 50, 62, 63, 99, 100, 123, 124, 125, 126, 255, 256, 500, 501, 2000, 2001, 10_000, 10_001,
].concat([25_500, 25_501, 40_001, 60_000, 60_001, 65_535, 65_536, 4_000_000, 4_000_001, 2 ** 31 - 1, 2 ** 31, 1.5]);
const SPELLINGS = [
  undefined,
  "",
  " ",
  "0x10",
  "1A",
  "1,250",
  "msg",
  " MSG",
  "ALL",
  "on",
  true,
  "nonsense",
  "x".repeat(4097),
  [],
  "M7244",
  "7060",
];
const LISTS = [
  ...[{}, "[]", "{}", "[", ["a"], [["a"]], ["dcon modbus"], "dcon, modbus", { IN1: "door" }, { IN1: null }],
  ...[[ROW], [{ ...ROW, typo: 1 }], [ROW, { ...ROW, channel: "0x0" }], [{ ...ROW, inMax: 4 }]],
  ...["7060", "M7244", "map:map", "auto"].map((model) => [{ address: 0, model }]),
  [{ address: 1, model: "7060", typo: 1 }],
  ...[{ unit: 0 }, { unit: 248 }, { unit: "" }, { address: 1 }, { address: 2 }, { address: "" }, { writable: "maybe" }, { typo: 1 }].map(
    (row) => [{ unit: 1, address: "pump", ...row }],
  ),
];

/** Beside the spellings: every choice that has a label in the dialog, or lists for a list, or else numbers. */
function valuesFor(node: string, field: string, usual: unknown): unknown[] {
  const labels = STRINGS[node]?.[field] ?? STRINGS.common.choice[field];
  if (typeof usual === "object") return [...SPELLINGS, ...LISTS];
  if (typeof usual === "boolean" || field === "topic") return [...SPELLINGS, 0, 2];
  return [...SPELLINGS, ...(typeof labels === "object" ? [...Object.keys(labels), 0, 3] : NUMBERS)];
}

/** Valid settings, of which one field at a time is changed. A node has several where its fields depend on each other. */
const BASES: Record<string, Saved[]> = {
  bus: [{ path: "no-such-port" }, { transport: "tcp", host: "127.0.0.1", port: 1 }, { transport: "modbus-tcp", host: "127.0.0.1" }, BUS],
  "modbus-map": [{}],
  server: [{}, { host: "0.0.0.0", allow: "127.0.0.2" }, SERVER],
  serve: [{ server: "server", map: "map", unit: 1 }],
  gateway: [{ server: "server", units: [{ unit: 1, address: "pump" }] }],
  "dio-read": [{ address: 1 }, { address: 1, model: "M7244", interval: 1000 }, { operation: "sample", address: 1 }],
  "dio-write": [
    { address: 1, channel: 0 },
    { address: 1, channel: 0, pulse: 500 },
    { address: 1, channel: 0, offAtStart: true },
  ],
  "analog-write": [
    { address: 1, channel: 0 },
    { address: 1, channel: "all", operation: "read" },
  ],
  threshold: [{ onAt: 1, offAt: 100 }],
  watchdog: [{ address: 1 }, { address: 1, mode: "manual" }],
  alarm: [{ address: 1 }, { address: 1, operation: "configure", lowLimit: 10 }],
  "modbus-coil": [{ address: 1 }, { address: 1, operation: "write", start: 65_535 }],
  "modbus-register": [
    { address: 1, dataType: "float32", interval: 1000 },
    { address: 1, numbering: "reference", start: 40_001 },
    { address: 1, operation: "write", start: 0, dataType: "string", count: 2 },
  ],
  "modbus-points": [
    { address: 1, map: "map" },
    { address: 1, map: "map", operation: "write", pulse: 3000, rest: { a: 0 }, offAtStart: true },
  ],
  mqtt: [{ topic: "plant/box1", discovery: true }],
  module: [{ address: 1 }, { operation: "statistics" }],
  scan: [{ from: 10 }],
  listen: [{}],
};

/** The dialog also refuses what the model lacks, which the runtime finds out at the first message or poll. */
const ABOUT_THE_MODEL = ["reason.channel", "reason.unsuitable", "reason.notOnModel", "node.reason.unknownDevice"];

describe("a node's dialog and its deploy", function () {
  this.timeout(60_000);
  let editor: Editor;
  let runtime: Runtime;
  before(() => {
    editor = new Editor();
    runtime = new Runtime();
  });

  function flowWith(node: string, settings: Saved, bus: Saved = {}): Saved[] {
    const own = { ...settings, id: "node", type: `dcon-${node}` };
    if (node === "serve") return [SERVER, MAP, own];
    if (node === "gateway") return [{ ...BUS, devices: [{ name: "pump", address: 1 }] }, SERVER, { ...own, bus: "bus" }];
    return node === "bus" || node === "modbus-map" || node === "server" ? [MAP, own] : [{ ...BUS, ...bus }, MAP, { ...own, bus: "bus" }];
  }

  /** Nothing if the two agree. */
  async function difference(flow: Saved[]): Promise<string | undefined> {
    const reasons = editor.reasons(flow);
    if (await runtime.refuses(flow)) return reasons.length === 0 ? "only the deploy refuses" : undefined;
    return reasons.every((reason) => ABOUT_THE_MODEL.includes(reason)) ? undefined : `only the dialog refuses: ${reasons}`;
  }

  for (const node of NODES) {
    it(`refuse the same values of ${node}`, async () => {
      const { defaults } = editor.definitions.get(`dcon-${node}`)!;
      // The deploy does not read a name. Which stores exist depends on the Node-RED that runs the flow, so the dialog only remarks.
      const fields = Object.keys(defaults).filter((field) => defaults[field].validate && field !== "name" && field !== "store");
      const differences: string[] = [];
      for (const base of BASES[node] ?? [{ address: 1 }]) {
        assert.deepEqual([editor.reasons(flowWith(node, base)), await runtime.refuses(flowWith(node, base))], [[], false]);
        for (const field of fields) {
          for (const value of valuesFor(node, field, defaults[field].value)) {
            const found = await difference(flowWith(node, { ...base, [field]: value }));
            if (found) differences.push(`${JSON.stringify(base)} with ${field} ${JSON.stringify(value)?.slice(0, 80)}: ${found}`);
          }
        }
      }
      assert.deepEqual(differences, []);
    });
  }

  it("refuse the same rows of devices", async () => {
    const changes: Saved[] = [
      ...[
        {},
        { name: "" },
        { name: "12" },
        { name: "a/b" },
        { name: "first" },
        { address: "" },
        { address: 1 },
        { address: 1, fitted: false },
      ],
      ...[
        { model: "auto" },
        { model: "7060" },
        { model: "nonsense" },
        { model: "map:map" },
        { address: 0 },
        { fitted: "maybe" },
        { typo: 1 },
      ],
      ...[
        { timeout: 0 },
        { retries: 11 },
        { pause: 60_001 },
        { baudRate: 4800 },
        { baudRate: 9600 },
        { checksum: 2 },
        { keep: "{" },
        { keep: { type: "0D" } },
      ],
    ];
    const differences: string[] = [];
    for (const bus of BASES.bus) {
      for (const change of changes) {
        const devices = [
          { name: "first", address: 1, model: "modbus" },
          { name: "second", address: 2, model: "modbus", ...change },
        ];
        const found = await difference(flowWith("bus", { ...bus, devices }));
        if (found) differences.push(`${bus.transport} with ${JSON.stringify(change)}: ${found}`);
      }
    }
    assert.deepEqual(differences, []);
  });

  it("refuse the same listed devices as a node's address", async () => {
    const devices = [
      { name: "relays", address: 1, model: "7060" },
      { name: "detected", address: 2 },
      { name: "board", address: 3, model: "M7244" },
      { name: "meter", address: 4, model: "map:map" },
      { name: "unit", address: 5, model: "modbus" },
      { name: "bad", address: 6, timeout: 0 },
    ];
    const differences: string[] = [];
    for (const node of ["dio-read", "module", "modbus-coil", "modbus-points"]) {
      for (const address of [...devices.flatMap(({ name, address }) => [name, address]), "nobody", "msg"]) {
        for (const model of node.startsWith("modbus") ? [undefined] : ["auto", "7067", "M7244"]) {
          const found = await difference(flowWith(node, { address, model }, { devices }));
          if (found) differences.push(`${node} at ${address} as ${model}: ${found}`);
        }
      }
    }
    assert.deepEqual(differences, []);
  });

  it("want the same least tripAfter on any bus", async () => {
    for (const bus of [
      {},
      { timeout: 1000 },
      { connectDelay: 1500 },
      { baudRate: 1200, parity: "even", checksum: true },
      { baudRate: 115_200, timeout: 20, gap: 200 },
      { devices: [{ name: "slow", address: 9, model: "modbus", timeout: 800, baudRate: 4800 }] },
      {
        devices: [
          { name: "retuned", address: 9, baudRate: 1200, checksum: true },
          { name: "absent", address: 8, timeout: 5000, fitted: false },
        ],
      },
    ]) {
      const flow = (tripAfter: number) => flowWith("watchdog", { address: 1, tripAfter }, bus);
      let least = 100;
      while (least < 25_500 && editor.reasons(flow(least)).length > 0) least++;
      const refused = [await runtime.refuses(flow(least - 1)), await runtime.refuses(flow(least))];
      assert.deepEqual(refused, [true, false], `${least} on ${JSON.stringify(bus)}`);
    }
  });

  it("count the bus's connect delay in the dialog's least tripAfter, unless a variable gives it", () => {
    const reasons = (connectDelay: unknown) => editor.reasons(flowWith("watchdog", { address: 1, tripAfter: 2000 }, { connectDelay }));
    assert.deepEqual([0, 2000, "${DELAY}"].map(reasons), [[], ["reason.leastTrip"], []]);
  });

  it("leave a variable in either of Node-RED's forms to the deploy", () => {
    for (const pulse of ["${X}", "$(X)"]) assert.deepEqual(editor.reasons(flowWith("dio-write", { address: 1, channel: 0, pulse })), []);
  });
});

describe("a bus's connectDelay and lenient", () => {
  function read(saved: Saved, emptyVariable?: () => string) {
    const { connectDelayMs, lenient } = busSettings(new Settings(saved, () => undefined, emptyVariable));
    return [connectDelayMs, lenient];
  }

  it("are off unless set, also for an empty variable", () => {
    assert.deepEqual(read({ transport: "modbus-tcp" }), [0, false]);
    assert.deepEqual(
      read({ transport: "modbus-tcp", connectDelay: "", lenient: "" }, () => "X"),
      [0, false],
    );
  });

  it("reach the bus, lenient only on Modbus TCP", () => {
    assert.deepEqual(read({ transport: "modbus-tcp", connectDelay: "60000", lenient: true }), [60_000, true]);
    for (const transport of ["serial", "tcp", "simulator"])
      assert.deepEqual(read({ transport, connectDelay: 5, lenient: true }), [5, false]);
  });

  it("are refused when wrong", () => {
    for (const wrong of [{ connectDelay: 60_001 }, { connectDelay: -1 }, { lenient: "maybe" }])
      assert.throws(() => read({ transport: "modbus-tcp", ...wrong }), { code: "BAD_CONFIG" });
  });
});
