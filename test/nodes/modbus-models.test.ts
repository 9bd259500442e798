import assert from "node:assert/strict";
import { useFlows } from "../support/nodes";
import { rtu } from "../support/scripted-line";

describe("the typed nodes on Modbus models", () => {
  const start = useFlows();
  const COUNTER = { type: "counter", address: 1, model: "M-7060", channel: 0, value: "total" };

  it("reach channel 31 of a board at unit 255", async () => {
    const board = { address: 255, model: "modbus:32DI+32DO" };
    const flow = await start(
      { 255: board.model },
      { write: { type: "dio-write", ...board, channel: "msg" }, read: { type: "dio-read", ...board, source: "inputs", channel: 31 } },
    );
    await flow.ask("write", { channel: "all", payload: 0x80000001 });
    assert.deepEqual(flow.sim(255).outputs.map(Number).join(""), `1${"0".repeat(30)}1`);
    await flow.fails("write", { channel: 32, payload: true }, "BAD_INPUT");
    flow.sim(255).set({ inputs: [...Array(31).fill(false), true] });
    const { payload, dcon } = await flow.ask("read");
    assert.deepEqual([payload, dcon.model, dcon.channel], [true, board.model, 31]);
  });

  it("read only the kind that one channel is of, with the source left at both", async () => {
    const read = (address: number, model: string, channel: number | "all") => ({ type: "dio-read", address, model, channel });
    const nodes = { input: read(1, "M-7060", 1), all: read(1, "M-7060", "all"), relay: read(2, "M-7067", 1) };
    const flow = await start({ 1: "M-7060", 2: "M-7067" }, nodes);
    flow.sim(1).set({ inputs: [false, true, false, false] });
    assert.deepEqual([await flow.payload("input"), await flow.sent()], [true, [rtu("01 01 00 20 00 04")]]);
    assert.deepEqual([await flow.payload("relay"), await flow.sent()], [false, [rtu("02 01 00 00 00 07")]]);
    assert.deepEqual(await flow.payload("all"), { inputs: [false, true, false, false], outputs: [false, false, false, false] });
  });

  it("tell of a trip, and owe a tripped module no switch-off", async () => {
    const flow = await start(
      { 1: "M-7060" },
      { write: { type: "dio-write", address: 1, model: "M-7060", channel: 0, pulse: 50 }, world: { type: "simulate", address: 1 } },
    );
    await flow.ask("world", { payload: { tripped: true } });
    await flow.fails("write", { payload: true }, "WATCHDOG_TRIPPED");
    assert.deepEqual(flow.line.network.handover.switchOffs, []);
  });

  it("keep a total through a rollover and a restart", async () => {
    const flow = await start({ 1: "M-7060" }, { n: COUNTER });
    const after = (world: object) => (flow.sim(1).set(world), flow.payload("n"));
    assert.equal(await after({ pulses: [65_000] }), 65_000);
    assert.equal(await after({ pulses: [1000] }), 66_000);
    assert.equal(await after({ powerCycle: true, pulses: [7] }), 66_007);
  });

  it("invent no pulses when a coil node clears the counter, or takes the restart flag", async () => {
    const coil = { type: "modbus-coil", address: 1 };
    const flow = await start(
      { 1: "M-7060" },
      { n: COUNTER, clear: { ...coil, operation: "write", start: 0x200 }, flag: { ...coil, operation: "read", start: 0x110 } },
    );
    flow.sim(1).set({ pulses: [100] });
    await flow.ask("n");
    await flow.ask("clear", { payload: true });
    flow.sim(1).set({ pulses: [5] });
    assert.equal(await flow.payload("n"), 105);
    flow.sim(1).set({ powerCycle: true, pulses: [2] });
    await flow.ask("flag");
    assert.equal(await flow.payload("n"), 107);
  });

  for (const address of [1, "msg"]) {
    it(`invent no pulses when a counter at address ${address} is changed between DCON and Modbus`, async () => {
      const modules = ["7060", "M-7060"].map((model) => ({ address: 1, model }));
      const nodes = (model: string) => ({ n: { ...COUNTER, address, model } });
      const flow = await start({}, nodes("7060"), { bus: { modules } });
      const [dcon, modbus] = flow.line.simulator!.modules;
      const total = () => flow.payload("n", { address: 1 });
      dcon.set({ pulses: [10] });
      modbus.set({ pulses: [5000] });
      assert.equal(await total(), 10);
      await flow.redeploy(nodes("M-7060"));
      assert.equal(await total(), 10);
      modbus.set({ pulses: [3] });
      await flow.redeploy(nodes("M-7060D"));
      assert.equal(await total(), 13);
      await flow.redeploy(nodes("auto"));
      assert.equal(await total(), 13);
      dcon.set({ pulses: [1] });
      assert.equal(await total(), 14);
      assert.equal(flow.node("n").context().get("totals").version, 1);
    });
  }
});
