import assert from "node:assert/strict";
import type { Call } from "../../panel/endpoint";
import { MODULE_ROUTES } from "../../panel/routes";
import { Pulses } from "../../src/features/digital/pulses";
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

  it("keeps the protocols apart, and takes only a Modbus broadcast for every unit's", async () => {
    const modules = [1, 0].map((address) => ({ address, model: "7060" })).concat({ address: 1, model: "M7244" });
    const readers = { dcon: READ, modbus: { ...READ, model: "M7244" } };
    const writers = {
      dcon: [WRITE, ["dcon"]],
      modbus: [{ ...WRITE, model: "M7244" }, ["modbus"]],
      zero: [{ ...WRITE, address: 0 }, []],
      broadcast: [{ type: "modbus-coil", operation: "write", address: 0, start: 0 }, ["modbus"]],
    } as const;
    const nodes = Object.fromEntries(Object.entries(writers).map(([id, [node]]) => [`write-${id}`, node]));
    const flow = await start({}, { ...readers, ...nodes }, { bus: { modules } });
    await senders(flow, readers);
    for (const [id, [, expected]] of Object.entries(writers)) {
      await flow.fails(`write-${id}`, { payload: "banana" }, "BAD_INPUT");
      assert.deepEqual(await senders(flow, readers), expected, id);
    }
  });

  it("sends the outputs after a raw command that sets them, and after no other", async () => {
    const flow = await start({ 1: "7060", 2: "7060" }, { ...READERS, raw: { type: "command" } }, { bus: { timeout: 100 } });
    await senders(flow, READERS);
    for (const payload of ["#011000", "@010", "@01DO00", "$01M"]) {
      flow.line.simulator!.faults.once({ kind: "lose-request" }, /^.01./);
      await flow.fails("raw", { payload }, "TIMEOUT");
      assert.deepEqual(await senders(flow, READERS), payload === "$01M" ? [] : ["one", "both"], payload);
    }
  });

  it("sends the outputs after a pulse's switch-off has failed", async () => {
    const flow = await start({ 1: "7060", 2: "7060" }, { ...READERS, write: { ...WRITE, pulse: 600_000 } }, { bus: { retries: 0 } });
    await flow.ask("write", { payload: true });
    await senders(flow, READERS);
    for (let tries = 0; tries < 100; tries++) lose(flow);
    await flow.line.network.modules.at({ protocol: "dcon", address: 1 }).part(Pulses).finish();
    assert.deepEqual([await senders(flow, READERS), flow.caught[0]?.error.code], [["one", "both"], "TIMEOUT"]);
  });

  it("sends the outputs after the panel's switch has failed", async () => {
    const flow = await start({ 1: "7060", 2: "7060" }, READERS);
    await senders(flow, READERS);
    refuse(flow);
    const call = { network: flow.line.network, params: { protocol: "dcon", address: "1" }, body: { channel: 0, value: false } };
    await assert.rejects(async () => MODULE_ROUTES.output(call as unknown as Call), { code: "REJECTED" });
    assert.deepEqual(await senders(flow, READERS), ["one", "both"]);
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
