import assert from "node:assert/strict";
import { until, useFlows, type Flow, type Message } from "../support/nodes";

const READ = { type: "dio-read", address: 1, onChange: true };
const WRITE = { type: "dio-write", address: 1, channel: 0 };

/** The nodes that send something when each is asked to read. */
async function senders(flow: Flow, readers: object) {
  const sent = [];
  for (const id of Object.keys(readers)) if ((await flow.payloads(id)).length > 0) sent.push(id);
  return sent;
}

describe("after a failed write, a node that sends only changes", () => {
  const start = useFlows();

  const READERS = {
    one: { ...READ, source: "outputs", channel: 0 },
    both: READ,
    inputs: { ...READ, source: "inputs" },
    other: { ...READ, address: 2 },
  };
  const refuse = (flow: Flow) => flow.line.simulator!.faults.once({ kind: "replace", bytes: Buffer.from("?01\r") }, /^[#@]01./);
  const lose = (flow: Flow) => flow.line.simulator!.faults.once({ kind: "lose-request" }, /^[#@]01./);
  const WAYS: [code: string, settings: object, msg: Message, prepare?: (flow: Flow) => unknown][] = [
    ["REJECTED", {}, { payload: false }, refuse],
    ["TIMEOUT", {}, { payload: true }, lose],
    ["BAD_INPUT", {}, { payload: "banana" }],
    ["BAD_INPUT", { address: "msg", channel: "msg" }, { payload: true, address: "01h", channel: 9 }],
    ["BAD_CONFIG", { pulse: -1 }, { payload: true }],
  ];
  for (const [code, settings, msg, prepare] of WAYS) {
    it(`sends that module's outputs once more: ${code} for ${JSON.stringify({ ...settings, ...msg })}`, async () => {
      const flow = await start(
        { 1: "7060", 2: "7060" },
        { ...READERS, write: { ...WRITE, ...settings }, good: WRITE },
        { bus: { retries: 0 } },
      );
      await senders(flow, READERS);
      await flow.ask("good", { payload: false });
      assert.deepEqual(await senders(flow, READERS), []);
      prepare?.(flow);
      await flow.fails("write", msg, code);
      assert.deepEqual([await senders(flow, READERS), await senders(flow, READERS)], [["one", "both"], []]);
    });
  }

  it("sends every module's outputs if the address was wrong, and of a split no input", async () => {
    const flow = await start({ 1: "7060" }, { n: { ...READ, split: true, interval: 20 }, write: { ...WRITE, address: "msg" } });
    const topics = async (count: number) => {
      await until(() => flow.outputs("n").some(({ topic }) => topic === "RL4") && flow.outputs("n").length >= count);
      return flow
        .outputs("n")
        .splice(0)
        .map(({ topic }) => topic);
    };
    await topics(8);
    await flow.fails("write", { payload: true }, "BAD_INPUT");
    assert.deepEqual(await topics(4), ["RL1", "RL2", "RL3", "RL4"]);
  });

  it("sends coils and holding registers, whichever node failed to write, but not after a failed read", async () => {
    const points = [
      { name: "pump", table: "coil", start: 0, writable: true },
      { name: "setpoint", start: 0, writable: true },
      { name: "level", table: "input", start: 0 },
    ];
    const unit = { address: 1, start: 0, map: "map" };
    const watch = { ...unit, onChange: true };
    const readers = {
      coil: { ...watch, type: "modbus-coil" },
      holding: { ...watch, type: "modbus-register" },
      input: { ...watch, type: "modbus-register", operation: "read-inputs" },
      setpoint: { ...watch, type: "modbus-points", names: ["setpoint"] },
      level: { ...watch, type: "modbus-points", names: ["level"] },
    };
    const writers = Object.fromEntries(
      ["coil", "register", "points"].map((kind) => [`any-${kind}`, { ...unit, type: `modbus-${kind}`, operation: "msg", start: "msg" }]),
    );
    const extra = [{ id: "map", type: "dcon-modbus-map", points }];
    const flow = await start({ 1: "map:map" }, { ...readers, ...writers, world: { type: "simulate", address: 1 } }, { extra });
    await flow.ask("world", { payload: { points: { pump: false, setpoint: 1, level: 2 } } });
    await senders(flow, readers);
    for (const [id, payload, code] of [
      ["any-coil", true, "MODBUS_EXCEPTION"],
      ["any-register", 1, "MODBUS_EXCEPTION"],
      ["any-points", { level: 1 }, "BAD_INPUT"],
    ] as const) {
      await flow.fails(id, { operation: "write", start: 99, payload }, code);
      assert.deepEqual(await senders(flow, readers), ["coil", "holding", "setpoint"], id);
    }
    await flow.fails("any-coil", { operation: "read", start: 99 }, "MODBUS_EXCEPTION");
    assert.deepEqual(await senders(flow, readers), []);
  });
});
