import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows } from "../support/nodes";

describe("dcon-module", () => {
  const start = useFlows();
  const MODULE = { type: "module", address: "msg", operation: "msg" };

  it("identifies by default", async () => {
    const flow = await start({ 1: "LM-7018" }, { n: { type: "module", address: 1 } });
    assert.deepEqual(await flow.payload("n"), {
      ...{ name: "7018", model: "7018", firmware: "070920", address: 1, baudRate: 115200, checksum: false },
      ...{ type: "0F", format: "engineering", filter: 60, enabledChannels: bits("11111111") },
    });
  });

  it("says when a power cycle is due", async () => {
    const flow = await start({ 1: "7060" }, { n: MODULE }, { bus: { baudRate: 9600, timeout: 50 } });
    const configure = async (address: number, payload: object) =>
      (await flow.ask("n", { address, operation: "configure", payload })).dcon.restartRequired;
    assert.equal(await configure(1, { counterEdge: "rising" }), false);
    flow.sim(1).set({ init: true, powerCycle: true });
    assert.equal(await configure(0, { address: 1, baudRate: 19200 }), true);
  });

  it("names the changes that it has not read back, and only then", async () => {
    const flow = await start({ 1: "7018" }, { n: MODULE });
    const configure = async (payload: object) => (await flow.ask("n", { address: 1, operation: "configure", payload })).dcon;
    assert.deepEqual((await configure({ cjcOffset: 0.5, filter: 50 })).unconfirmed, ["cjcOffset"]);
    assert.deepEqual([flow.status("n").fill, flow.status("n").text], ["yellow", "not read back: cjcOffset"]);
    assert.ok(!("unconfirmed" in (await configure({ filter: 60 }))));
    await until(() => flow.status("n").fill === "green");
  });

  it("tells each node of a restart once, whichever reads the flag", async () => {
    const status = { type: "module", address: 1, operation: "reset-status" };
    const flow = await start({ 1: "7060" }, { a: status, b: status });
    const ask = async () => [await flow.payload("a"), await flow.payload("b")];
    assert.deepEqual(
      [await ask(), await ask()],
      [
        [true, true],
        [false, false],
      ],
    );
    flow.sim(1).set({ powerCycle: true });
    assert.deepEqual(await ask(), [true, true]);
  });

  it("diagnoses, displays and calibrates", async () => {
    const flow = await start({ 1: "7011D", 2: "7018+" }, { n: MODULE, plus: { ...MODULE, model: "7018+", channel: 3 } });
    flow.sim(2).set({ analog: [null] });
    assert.deepEqual(await flow.payload("plus", { address: 2, operation: "diagnose" }), { ok: false });
    await flow.ask("n", { address: 1, operation: "configure", payload: { ledControl: "host" } });
    await flow.sent();
    assert.equal(await flow.payload("n", { address: 1, operation: "display", payload: "12,5" }), "12,5");
    await flow.ask("n", { address: 1, operation: "calibrate-zero" });
    await flow.ask("plus", { address: 2, operation: "calibrate-span" });
    assert.deepEqual(
      (await flow.sent()).filter((text) => !/^\$..[2M]$/.test(text)),
      ["$01Z+12.500", "~01E1", "$011", "~01E0", "$020C3"],
    );
  });
});

describe("dcon-scan", () => {
  const start = useFlows();

  it("lists what it finds", async () => {
    const flow = await start(
      { 1: "LM-7060D", 2: "M7244" },
      { n: { type: "scan", from: "1", to: "02h", protocols: ["dcon", "modbus"], timeout: "100" } },
    );
    assert.deepEqual(await flow.payload("n"), [
      { protocol: "dcon", address: 1, name: "7060D", model: "7060D", firmware: "070920", baudRate: 115200, checksum: false },
      { protocol: "modbus", address: 2, name: "M7244", model: "M7244", firmware: "1.0", baudRate: 115200, checksum: null },
    ]);
  });

  it("shows its progress, runs one scan at a time, and is cancelled by msg.reset", async () => {
    const flow = await start({ 0: "7060" }, { n: { type: "scan", timeout: 200 } });
    const scanning = flow.ask("n");
    await until(() => /^scanning \d+\/256, 1 found/.test(flow.status("n")?.text));
    await flow.fails("n", {}, "BAD_INPUT", /already running/);
    assert.deepEqual(await flow.payloads("n", { reset: true }), []);
    const { payload, dcon } = await scanning;
    assert.deepEqual([payload.length, dcon.cancelled], [1, true]);
  });
});

describe("dcon-command", () => {
  const start = useFlows();

  it("adds and strips the checksum", async () => {
    const flow = await start({ 1: "7060" }, { n: { type: "command" } }, { bus: { checksum: true } });
    const { payload, dcon } = await flow.ask("n", { payload: "$012" });
    assert.deepEqual([payload, dcon.address, await flow.payload("n", { payload: "~**" })], ["!01400A41", 1, null]);
    assert.deepEqual(await flow.sent(), ["$012B7", "~**D2"]);
    await flow.fails("n", { payload: "#019" }, "REJECTED");
  });
});

describe("dcon-simulate", () => {
  const start = useFlows();

  it("sets a module's world", async () => {
    const readers = Object.fromEntries(["dio-read", "analog-read", "counter"].map((type) => [type, { type, address: 1, channel: 0 }]));
    const flow = await start({ 1: "LM-7011" }, { n: { type: "simulate", address: 1 }, ...readers }, { bus: { timeout: 100, retries: 0 } });
    const readAfter = async (payload: object) => {
      assert.deepEqual(await flow.payload("n", { payload }), payload);
      return [await flow.payload("dio-read"), await flow.payload("analog-read"), await flow.payload("counter")];
    };
    assert.deepEqual(await readAfter({ inputs: [true], analog: [99.5], pulses: [7] }), [true, 99.5, 7]);
    assert.deepEqual(await readAfter({ analog: [null], powerCycle: true }), [true, null, 0]);
    await flow.ask("n", { payload: { online: false } });
    await flow.fails("dio-read", {}, "TIMEOUT");
  });
});
