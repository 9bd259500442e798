import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows } from "../support/nodes";

describe("dcon-dio-read", () => {
  const start = useFlows();
  const SHAPES: [model: string, settings: object, payload: unknown][] = [
    ["7065", {}, { inputs: bits("0100"), outputs: bits("10000") }],
    ["7065", { invert: true }, { inputs: bits("1011"), outputs: bits("10000") }],
    ["7065", { source: "inputs" }, bits("0100")],
    ["7065", { source: "outputs", invert: true }, bits("10000")],
    ["7065", { channel: 0 }, false],
    ["7065", { channel: 0, source: "outputs" }, true],
    ["7067", { channel: 0, invert: true }, true],
    ["7067", {}, { inputs: [], outputs: bits("1000000") }],
    ["7011", {}, { inputs: [false], outputs: bits("10") }],
    ["M7244", {}, { inputs: bits("0100"), outputs: bits("1000") }],
  ];
  for (const [model, settings, payload] of SHAPES) {
    it(`reads a ${model} with ${JSON.stringify(settings)}`, async () => {
      const flow = await start(
        { 1: model },
        { n: { type: "dio-read", address: 1, ...settings, model }, on: { type: "dio-write", address: 1, model, channel: 0 } },
      );
      flow.sim(1).set({ inputs: [false, true] });
      await flow.ask("on", { payload: true });
      assert.deepEqual(await flow.payload("n"), payload);
    });
  }

  it("samples, and tells whether a sample is fresh", async () => {
    const read = { type: "dio-read", address: 1, operation: "read-sample", channel: 0 };
    const flow = await start({ 1: "R4060" }, { sample: { type: "dio-read", operation: "sample" }, read });
    flow.sim(1).set({ inputs: [true] });
    assert.equal(await flow.payload("sample", { payload: "kept" }), "kept");
    const first = await flow.ask("read");
    flow.sim(1).set({ inputs: [false] });
    assert.deepEqual(
      [first, await flow.ask("read")].map((msg) => [msg.payload, msg.dcon.fresh]),
      [
        [true, true],
        [true, false],
      ],
    );
  });
});

describe("dcon-dio-write", () => {
  const start = useFlows();
  const WRITE = { type: "dio-write", address: 1 };

  for (const model of ["7060", "7011", "M7244"]) {
    it(`takes every word for one channel of a ${model}, and passes the payload on unchanged`, async () => {
      const flow = await start({ 1: model }, { n: { ...WRITE, model, channel: 1 } });
      const onThenOff = [
        true,
        false,
        1,
        0,
        "true",
        "false",
        "On",
        "OFF",
        "1",
        " 0 ",
        Buffer.from("on\n"),
        Buffer.from("0"),
        "toggle",
        " TOGGLE ",
      ];
      for (const [index, payload] of onThenOff.entries()) {
        assert.deepEqual(await flow.payload("n", { payload }), payload);
        assert.deepEqual(flow.sim(1).outputs.slice(0, 2), [false, index % 2 === 0], String(payload));
      }
    });
  }

  for (const [model, label] of [
    ["7060", "RL1"],
    ["M7244", "DO1"],
  ]) {
    it(`takes a mask, an array or an object for all of a ${model}, and touches no channel that is not named`, async () => {
      const flow = await start({ 1: model }, { n: { ...WRITE, model, channel: "all" } });
      const STEPS = [
        [9, "1001"],
        [[null, "on", null, 0], "1100"],
        [{ 2: true, [label]: false }, "0110"],
        [["toggle", "toggle", 1, null], "1010"],
        [0, "0000"],
      ];
      for (const [payload, outputs] of STEPS) {
        assert.deepEqual(await flow.payload("n", { payload }), payload);
        assert.deepEqual(flow.sim(1).outputs, bits(outputs as string));
      }
    });
  }

  it("switches a pulse back off, with no second message", async () => {
    const flow = await start({ 1: "7060" }, { n: { ...WRITE, channel: 2, pulse: "20" } });
    await flow.ask("n", { payload: true });
    await until(() => flow.status("n").text === "pulse ended");
    assert.deepEqual([(await flow.sent()).slice(2), flow.outputs("n")], [["#011201", "#011200"], []]);
  });

  it("switches a pulse off when it is redeployed, and leaves another node's running", async () => {
    const pulse = { ...WRITE, pulse: 600_000 };
    const nodes = { a: { ...pulse, channel: 0 }, b: { ...pulse, channel: 1 } };
    const flow = await start({ 1: "7060" }, nodes);
    for (const id of ["a", "b"]) await flow.ask(id, { payload: true });
    await flow.redeploy({ ...nodes, a: { ...nodes.a, name: "changed" } });
    assert.deepEqual(flow.sim(1).outputs, bits("0100"));
  });
});

describe("dcon-latch", () => {
  const start = useFlows();
  const LATCH = { type: "latch", address: 1 };

  it("reads, and clears, one level or one channel", async () => {
    const nodes = { high: LATCH, low: { ...LATCH, level: "low" }, one: { ...LATCH, channel: 1 }, clear: { ...LATCH, operation: "clear" } };
    const flow = await start({ 1: "7060" }, nodes);
    flow.sim(1).set({ inputs: bits("0100") });
    const payloads = [];
    for (const id of ["high", "low", "one", "clear", "high", "one"]) payloads.push(await flow.payload(id));
    assert.deepEqual(payloads, [bits("0100"), bits("0000"), true, bits("0100"), bits("0000"), false]);
  });

  it("drops no event for onChange, and none for another node's clear", async () => {
    const take = { ...LATCH, operation: "read-and-clear", channel: 0, onChange: true };
    const flow = await start({ 1: "7060" }, { a: take, b: take });
    for (let round = 0; round < 2; round++) {
      flow.sim(1).set({ pulses: [1] });
      assert.deepEqual([await flow.payloads("a"), await flow.payloads("b")], [[true], [true]]);
    }
    assert.deepEqual([await flow.payloads("a"), await flow.payloads("a")], [[false], []]);
  });

  it("misses no pulse of an M7244 that a dio-read node reads first", async () => {
    const flow = await start({ 1: "M7244" }, { n: { ...LATCH, model: "M7244" }, read: { type: "dio-read", address: 1, model: "M7244" } });
    flow.sim(1).set({ pulses: [0, 0, 1] });
    await flow.ask("read");
    assert.deepEqual([await flow.payload("n"), await flow.payload("n")], [bits("0010"), bits("0000")]);
  });
});

describe("dcon-listen", () => {
  const start = useFlows();

  it("hears every module, or only its own, once a report and in order", async () => {
    const nodes = {
      all: { type: "listen", topic: "heard" },
      own: { type: "listen", address: 2 },
      setup: { type: "module", address: 1, operation: "configure" },
    };
    const flow = await start({ 1: "R4060", 2: "7053DF" }, nodes);
    await flow.ask("setup", { payload: { remoteMode: "report", repeats: 3 } });
    flow.sim(1).set({ inputs: bits("0010") });
    const { topic, payload, dcon } = await flow.next("all");
    assert.deepEqual([topic, payload, dcon.address, dcon.model], ["heard", { inputs: bits("0010"), outputs: bits("0000") }, 1, "R4060"]);
    flow.sim(2).set({ pulses: [1] });
    for (const id of ["all", "own"]) {
      const reports = [await flow.next(id), await flow.next(id)];
      assert.deepEqual(
        reports.map((msg) => [msg.dcon.address, msg.dcon.model, msg.payload.inputs[0]]),
        [
          [2, "7053DF", true],
          [2, "7053DF", false],
        ],
      );
    }
  });

  it("tells of remote control", async () => {
    const flow = await start(
      { 1: "R4060", 2: "7067" },
      { n: { type: "listen" }, setup: { type: "module", address: 1, operation: "configure" } },
    );
    await flow.ask("setup", { payload: { remoteMode: "remote-single", remoteTarget: 2 } });
    flow.sim(1).set({ inputs: bits("0001") });
    assert.deepEqual((await flow.next("n")).payload, { target: 2, channel: 3, value: true });
    await flow.ask("setup", { payload: { remoteMode: "remote-all" } });
    flow.sim(1).set({ inputs: bits("1001") });
    assert.deepEqual((await flow.next("n")).payload, { target: 2, outputs: bits("1001000") });
  });
});
