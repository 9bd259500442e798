import assert from "node:assert/strict";
import type { Node } from "node-red";
import { Status } from "../../nodes/common/runtime/status";
import { DconError } from "../../src/errors";
import { readDigital } from "../../src/features/digital/read";
import { t } from "../../src/text";
import { until, useFlows, type Flow } from "../support/nodes";
import { Rig } from "../support/rig";

const WRITE = { type: "dio-write", address: 1, channel: 0 };
const READ = { type: "dio-read", address: 1 };
const MANUAL = { type: "watchdog", address: 1, mode: "manual", operation: "msg", tripAfter: 100 };
const TRIPPED = "1 (01h) watchdog tripped";

const shows = (flow: Flow, id: string, text: string) => until(() => flow.status(id)?.text === text);

describe("a node's status, while it gets no message", () => {
  const start = useFlows();

  async function trip(flow: Flow) {
    await flow.ask("dog", { operation: "enable" });
    while (!(await flow.payload("dog", { operation: "status" })).tripped);
  }

  for (const [model, write, payload, result] of [
    ["LM-7060", WRITE, true, "RL1 on"],
    ["LM-7060", { ...WRITE, address: "msg" }, true, "RL1 on"],
    ["I-7024", { ...WRITE, type: "analog-write" }, 5, "AO0 5 V"],
  ] as const) {
    it(`of ${write.type} at address ${write.address} follows a trip and a reset that another node sees`, async () => {
      const flow = await start({ 1: model }, { write, dog: MANUAL });
      await flow.ask("write", { payload, address: 1 });
      await shows(flow, "write", result);
      await trip(flow);
      await shows(flow, "write", TRIPPED);
      await flow.fails("write", { payload, address: 1 }, "WATCHDOG_TRIPPED");
      await flow.ask("dog", { operation: "reset" });
      await shows(flow, "write", "connected");
      assert.equal(flow.status("write").dcon.code, undefined);
    });
  }

  it("of a manual watchdog node follows what another does, and a raw reset ends a trip too", async () => {
    const flow = await start({ 1: "LM-7060" }, { write: WRITE, dog: MANUAL, other: MANUAL, raw: { type: "command" } });
    await flow.ask("other", { operation: "status" });
    await shows(flow, "other", "disarmed");
    await trip(flow);
    await Promise.all([shows(flow, "other", "watchdog tripped"), shows(flow, "write", TRIPPED)]);
    await flow.ask("raw", { payload: "~011" });
    await Promise.all([shows(flow, "other", "connected"), shows(flow, "write", "connected")]);
  });

  it("drops a Modbus module's trip when another node's write is taken", async () => {
    const write = { ...WRITE, model: "M-7060" };
    const flow = await start({ 1: "M-7060" }, { write, other: { ...write, channel: 1 } });
    flow.sim(1).set({ tripped: true });
    await flow.fails("write", { payload: true }, "WATCHDOG_TRIPPED");
    await shows(flow, "write", TRIPPED);
    flow.sim(1).set({ tripped: false });
    await flow.ask("other", { payload: true });
    await shows(flow, "write", "connected");
  });

  it("drops a value when another node moves that output, and only then", async () => {
    const flow = await start({ 1: "LM-7060" }, { write: WRITE, all: { ...WRITE, channel: "all" }, pulse: { ...WRITE, pulse: 20 } });
    await flow.ask("write", { payload: true });
    await flow.ask("all", { payload: [true, true, false, false] });
    await shows(flow, "all", "1100");
    assert.equal(flow.status("write").text, "RL1 on");
    await flow.ask("pulse", { payload: true });
    await Promise.all([shows(flow, "write", "connected"), shows(flow, "all", "connected")]);
  });

  for (const [model, node] of [
    ["LM-7060", { ...WRITE, model: "LM-7060" }],
    ["M7244", { type: "modbus-register", address: 1, start: 0 }],
  ] as const) {
    it(`of ${node.type} stops saying no reply once the module answers another node`, async () => {
      const read = { type: "dio-read", address: 1, model };
      const flow = await start({ 1: model }, { node, read }, { bus: { retries: 0, timeout: 50 } });
      await flow.ask("read");
      flow.sim(1).set({ online: false });
      await flow.fails("node", { payload: true }, "TIMEOUT");
      await shows(flow, "node", "1 (01h) no reply");
      flow.sim(1).set({ online: true });
      await flow.ask("read");
      await shows(flow, "node", "last request failed");
      assert.deepEqual([flow.status("node").fill, flow.status("node").dcon.code], ["yellow", undefined]);
    });
  }

  for (const [model, write, payload] of [
    ["LM-7060", WRITE, true],
    ["I-7024", { ...WRITE, type: "analog-write" }, 5],
  ] as const) {
    it(`tells of a trip that only another ${write.type} node's write has met`, async () => {
      const flow = await start({ 1: model }, { write, other: { ...write, channel: 1 }, dog: MANUAL });
      await flow.ask("write", { payload });
      await flow.ask("dog", { operation: "enable" });
      while (!(await flow.input("other", { payload })).error);
      await Promise.all([shows(flow, "write", TRIPPED), shows(flow, "dog", "watchdog tripped")]);
    });
  }

  for (const [model, other, elsewhere, there] of [
    ["LM-7060", { type: "command" }, { payload: "$016" }, { payload: "@010" }],
    [
      "M-7060",
      { type: "modbus-coil", address: 1, operation: "write", start: "msg" },
      { start: 1, payload: true },
      { start: 0, payload: false },
    ],
  ] as const) {
    it(`drops a value when a ${other.type} node moves that output, and only then`, async () => {
      const flow = await start({ 1: model }, { write: { ...WRITE, model }, other });
      await flow.ask("write", { payload: true });
      await flow.ask("other", elsewhere);
      await shows(flow, "write", "RL1 on");
      await flow.ask("other", there);
      await shows(flow, "write", "connected");
    });
  }

  it("drops a value that a reading belies, as after a power cut, and keeps the end of a pulse", async () => {
    const flow = await start({ 1: "LM-7060" }, { write: WRITE, pulse: { ...WRITE, channel: 1, pulse: 20 }, read: READ });
    await flow.ask("write", { payload: true });
    await flow.ask("pulse", { payload: true });
    await shows(flow, "pulse", "pulse ended");
    await flow.ask("read");
    assert.equal(flow.status("write").text, "RL1 on");
    flow.sim(1).set({ powerCycle: true });
    await flow.ask("read");
    await shows(flow, "write", "connected");
    assert.equal(flow.status("pulse").text, "pulse ended");
  });

  it("of a reader that does not poll drops outputs that a write or a trip has moved, and keeps inputs", async () => {
    const [relay, inputs] = [
      { ...READ, source: "outputs", channel: 0 },
      { ...READ, source: "inputs" },
    ];
    const flow = await start({ 1: "LM-7060" }, { write: WRITE, relay, inputs, dog: MANUAL });
    await Promise.all([flow.ask("relay"), flow.ask("inputs"), shows(flow, "relay", "RL1 off")]);
    await flow.ask("write", { payload: true });
    await shows(flow, "relay", "connected");
    await Promise.all([flow.ask("relay"), shows(flow, "relay", "RL1 on")]);
    await trip(flow);
    await shows(flow, "relay", "connected");
    await Promise.all([flow.ask("relay"), shows(flow, "relay", "RL1 off")]);
    await flow.ask("dog", { operation: "status" });
    await flow.sent();
    assert.deepEqual([flow.status("relay").text, flow.status("inputs").text], ["RL1 off", "0000"]);
  });

  it("of an alarm node follows what another does, and a write node gives up the output to the alarm", async () => {
    const alarm = { type: "alarm", address: 1, operation: "configure" };
    const flow = await start({ 1: "7011" }, { write: WRITE, on: { ...alarm, mode: "latched" }, off: { ...alarm, mode: "off" } });
    await flow.ask("write", { payload: true });
    await flow.ask("on");
    await shows(flow, "write", "connected");
    await flow.ask("off");
    await shows(flow, "on", "alarms off");
  });

  it("of a command node stops saying no reply once the module answers another node", async () => {
    const flow = await start({ 1: "LM-7060" }, { raw: { type: "command" }, read: READ }, { bus: { timeout: 50 } });
    flow.sim(1).set({ online: false });
    await flow.fails("raw", { payload: "$012" }, "TIMEOUT");
    await shows(flow, "raw", "no reply");
    flow.sim(1).set({ online: true });
    await flow.ask("read");
    await shows(flow, "raw", "last request failed");
  });

  it("stops blaming a setting once a deploy has mended the other node", async () => {
    const write = { ...WRITE, model: "7060" };
    const flow = await start({ 1: "LM-7060" }, { write, other: { ...WRITE, model: "7067" } });
    await shows(flow, "write", "1 (01h) bad setting");
    await flow.redeploy({ write, other: write });
    await shows(flow, "write", "connected");
  });
});

describe("a status whose cause ends with no event", () => {
  function watch(rig: Rig) {
    const texts: string[] = [];
    const status = new Status({ status: ({ text }: { text: string }) => texts.push(text) } as unknown as Node, {});
    status.station = { protocol: "dcon", address: 9 };
    status.follow(rig.network.modules);
    return { status, shown: () => texts.at(-1) };
  }

  it("says offline only for as long as the bus looks for the module", async () => {
    const rig = new Rig({ 1: "LM-7060" }, { retries: 2 });
    const { shown } = watch(rig);
    await rig.fails(readDigital(rig.module(9)), "TIMEOUT");
    await rig.clock.advance(30_000);
    assert.equal(shown(), "9 (09h) offline");
    await rig.clock.advance(60_000);
    assert.equal(shown(), "last request failed");
  });

  it("says queue full only until the queue is empty, and keeps a refusal", async () => {
    const rig = new Rig({ 1: "LM-7060" });
    await rig.run(readDigital(rig.module(1)));
    for (const [code, later] of [
      ["QUEUE_FULL", "last request failed"],
      ["REJECTED", "9 (09h) refused"],
    ] as const) {
      const { status, shown } = watch(rig);
      status.error(new DconError(code, t`error`));
      await rig.clock.advance(2000);
      assert.equal(shown(), later);
    }
  });
});
