// Sends each node page's "Message in" to the node that the page describes, and expects the page's "Message out".
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json";
import { freePort } from "../e2e/support/child";
import { Master } from "../support/master";
import { until, useFlows, type Flow, type Message } from "../support/nodes";

const pageOf = (type: string) => readFileSync(join(__dirname, `../../docs/nodes/dcon-${type}.md`), "utf8");

/** The JSON blocks that follow a line which ends in these words. */
const blocksAfter = (words: string, type: string): Message[] =>
  [...pageOf(type).matchAll(new RegExp(`${words}:\\n\\n\`\`\`json\\n([^\`]*)\`\`\``, "g"))].map(([, json]) => JSON.parse(json));

/** What differs from run to run is compared by its type. */
const steady = (msg: Message) =>
  JSON.parse(JSON.stringify({ ...msg, _msgid: undefined }), (key, value) => (key === "timestamp" ? typeof value : value));

interface Example {
  /** The model at address 1. */
  model: string;
  node: object;
  bus?: object;
  /** What the module senses, as for the simulate node. */
  senses?: object;
  /** For a node with no input: makes it send. */
  provoke?(flow: Flow): Promise<unknown>;
}

const ON_THE_METER: Example = {
  model: "map:map",
  node: { type: "modbus-points", map: "map" },
  senses: { points: { voltage: 230.4, temperature: -5.3 } },
};

const EXAMPLES: Record<string, Example> = {
  bus: { model: "LM-7060", node: { type: "dio-read", source: "outputs" } },
  "dio-read": { model: "LM-7060", node: {}, senses: { inputs: [true, false, true, false] } },
  "dio-write": { model: "LM-7060", node: { channel: 0 } },
  "analog-read": { model: "LM-7018", node: { channel: 0 }, senses: { analog: [21.5] } },
  "analog-write": { model: "I-7024", node: { channel: 0 } },
  threshold: { model: "LM-7060", node: { onAt: 20, offAt: 22 } },
  counter: { model: "LM-7060", node: { channel: 0, value: "total" }, senses: { pulses: [120] } },
  latch: { model: "LM-7060", node: { operation: "read-and-clear" }, senses: { pulses: [0, 1] } },
  watchdog: { model: "LM-7060", node: { mode: "manual", operation: "enable" } },
  alarm: { model: "LM-7011", node: { operation: "configure" }, senses: { analog: [90] } },
  "modbus-coil": { model: "modbus:8DO", node: { operation: "write", start: 2 } },
  "modbus-register": { ...ON_THE_METER, node: { operation: "read-inputs", numbering: "reference", start: "30001", dataType: "int16" } },
  "modbus-request": { ...ON_THE_METER, node: {}, senses: { points: { temperature: 21.5 } } },
  "modbus-points": ON_THE_METER,
  "modbus-map": ON_THE_METER,
  mqtt: { model: "LM-7060", node: { topic: "plant/box1", writable: ["pump/RL1"] }, bus: { devices: [{ name: "pump", address: 1 }] } },
  module: { model: "LM-7060", node: {} },
  listen: {
    model: "R4060",
    node: {},
    async provoke(flow) {
      await flow.ask("setup", { payload: { remoteMode: "report" } });
      await flow.ask("world", { payload: { inputs: [false, false, true, false] } });
    },
  },
  scan: { model: "LM-7060", node: { from: 1, to: 1, timeout: 2000 } },
  command: { model: "LM-7060", node: {} },
  simulate: { model: "LM-7018", node: {} },
};

describe("the example on a page about serving", () => {
  const start = useFlows();

  async function serve(node: Message, server = {}) {
    const port = await freePort();
    const extra = [
      { type: "dcon-server", ...server, id: "server", host: "127.0.0.1", port },
      {
        id: "map",
        type: "dcon-modbus-map",
        points: [
          { name: "temperature", start: 0 },
          { name: "setpoint", start: 1, writable: true },
        ],
      },
    ];
    const bus = { timeout: 2000, devices: [{ name: "pump", address: 1, model: "LM-7060" }] };
    const flow = await start({}, { node: { type: "serve", server: "server", map: "map", unit: 1, ...node } }, { bus, extra });
    await until(() => flow.node("server").state.server.state.kind === "up");
    return { flow, master: await Master.connect(port) };
  }

  it("is true of server", async () => {
    const { master } = await serve({}, blocksAfter("of this machine", "server")[0]);
    assert.equal(await master.ask(1, "03 0000 0001"), "closed");
  });

  it("is true of serve", async () => {
    const { flow } = await serve({});
    assert.deepEqual(steady(await flow.ask("node", blocksAfter("Message in", "serve")[0])), steady(blocksAfter("Message out", "serve")[0]));
  });

  it("is true of gateway", async () => {
    const { flow, master } = await serve({ type: "gateway", units: [{ unit: 1, address: "pump", writable: true }] });
    await master.ask(1, "05 0000 FF00");
    assert.deepEqual(steady(await flow.next("node")), steady(blocksAfter("Message out", "gateway")[0]));
  });
});

describe("the example on a node's page", () => {
  const start = useFlows();
  const map = { ...blocksAfter("the map is", "modbus-map")[0], id: "map", type: "dcon-modbus-map" };

  for (const type of Object.keys(manifest["node-red"].nodes).map((name) => name.replace("dcon-", ""))) {
    if (["server", "serve", "gateway"].includes(type)) continue;
    it(`is true of ${type}`, async () => {
      const { model, node, bus, senses, provoke } = EXAMPLES[type];
      const nodes = {
        node: { type, address: 1, ...node },
        world: { type: "simulate", address: 1 },
        setup: { type: "module", address: 1, operation: "configure" },
      };
      const flow = await start({ 1: model }, nodes, { bus: { baudRate: 9600, timeout: 2000, ...bus }, extra: [map] });
      if (senses) await flow.ask("world", { payload: senses });
      await provoke?.(flow);

      const given: Message[] = provoke ? [await flow.next("node")] : [];
      for (const msg of blocksAfter("Message in", type)) given.push(await flow.ask("node", msg));
      assert.notEqual(given.length, 0);
      assert.deepEqual(given.map(steady), blocksAfter("Message out", type).map(steady));
    });
  }
});
