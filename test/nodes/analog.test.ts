import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows, type Flow } from "../support/nodes";

const READ = { type: "analog-read", address: 1 };
const SETUP = { type: "module", address: 1, operation: "configure" };

describe("dcon-analog-read", () => {
  const start = useFlows();

  it("gives unit and quality the payload's shape", async () => {
    const nodes = {
      all: READ,
      one: { ...READ, channel: 1 },
      split: { ...READ, split: true, topic: "oven", labels: { AI1: "top" } },
      setup: SETUP,
    };
    const flow = await start({ 1: "LM-7018BL" }, nodes);
    flow.sim(1).set({ analog: [21.5, null, 2000, -300, 0, 0, 0, -5] });
    await flow.ask("setup", { payload: { enabledChannels: bits("11110111") } });
    const all = await flow.ask("all");
    assert.deepEqual(all.payload, [21.5, null, null, null, null, 0, 0, -5]);
    assert.deepEqual(all.dcon.quality, ["ok", "open", "over-range", "under-range", "disabled", "ok", "ok", "ok"]);
    assert.deepEqual(all.dcon.unit, Array(8).fill("°C"));
    const { outputs } = await flow.input("split");
    assert.deepEqual([outputs.length, outputs[1].topic], [8, "oven/top"]);
    for (const { payload, dcon } of [await flow.ask("one"), outputs[1]]) {
      assert.deepEqual([payload, dcon.channel, dcon.unit, dcon.quality], [null, 1, "°C", "open"]);
    }
  });

  it("gives engineering units in every format", async () => {
    const flow = await start({ 1: "LM-7011" }, { n: { ...READ, model: "LM-7011" }, setup: SETUP });
    flow.sim(1).set({ analog: [350] });
    for (const format of ["percent", "hex", "engineering"]) {
      await flow.ask("setup", { payload: { format } });
      assert.deepEqual(await flow.payload("n"), [350], format);
    }
  });

  it("scales only the channels that have a row", async () => {
    const scale = [{ channel: "1", inMin: "4", inMax: 20, outMin: 0, outMax: "2,5", unit: "bar" }];
    const flow = await start({ 1: "7017" }, { n: { ...READ, scale }, setup: SETUP });
    await flow.ask("setup", { payload: { type: "0D" } });
    flow.sim(1).set({ analog: [12, 12] });
    const { payload, dcon } = await flow.ask("n");
    assert.deepEqual(
      [payload.slice(0, 2), dcon.unit.slice(0, 2)],
      [
        [12, 1.25],
        ["mA", "bar"],
      ],
    );
  });

  it("holds back changes within the deadband, but not a slow drift or a fault", async () => {
    const flow = await start({ 1: "LM-7011" }, { n: { ...READ, channel: 0, onChange: true, deadband: "0.5" } });
    const sent = [];
    for (const value of [20, 20.3, 20.6, 20.2, null, null, 2000, 20.6])
      sent.push((flow.sim(1).set({ analog: [value] }), await flow.payloads("n")));
    assert.deepEqual(sent, [[20], [], [20.6], [], [null], [], [null], [20.6]]);
  });

  it("reads the cold junction", async () => {
    const flow = await start({ 1: "7018" }, { n: { ...READ, operation: "read-cjc" } });
    flow.sim(1).set({ coldJunction: 31.5 });
    const { payload, dcon } = await flow.ask("n");
    assert.deepEqual([payload, dcon.unit], [31.5, "°C"]);
  });
});

describe("dcon-analog-read with no value", () => {
  const start = useFlows();
  const STRICT = { ...READ, onFault: "error" };
  const OPEN = Array(8).fill(null);

  /** Until the polling node `n` has certainly read twice more: `clock` polls along with it. */
  async function polls(flow: Flow) {
    flow.outputs("clock").length = 0;
    await until(() => flow.outputs("clock").length >= 3);
  }
  const clock = { ...READ, interval: 20 };

  it("raises NO_VALUE for one channel and for an empty array, and sends any other array", async () => {
    const flow = await start({ 1: "LM-7018BL" }, { all: STRICT, one: { ...STRICT, channel: 1, onChange: true } });
    flow.sim(1).set({ analog: [20, 21] });
    assert.equal(await flow.payload("one"), 21);
    flow.sim(1).set({ analog: OPEN.with(0, 0) });
    assert.deepEqual(await flow.payload("all"), OPEN.with(0, 0));
    for (let count = 0; count < 2; count++) await flow.fails("one", {}, "NO_VALUE", /AI1 \(open\)/);
    const { fill, text, dcon } = flow.status("one");
    assert.deepEqual([fill, text, dcon.code], ["red", "AI1 open wire", "NO_VALUE"]);
    flow.sim(1).set({ analog: OPEN.with(7, 2000) });
    await flow.fails("all", {}, "NO_VALUE", /AI0 \(open\).*AI7 \(over-range\)/);
    flow.sim(1).set({ analog: [20, 21] });
    assert.equal(await flow.payload("one"), 21, "the value from before the fault is news again");
  });

  it("sends the good channels of a split, and ends the message once", async () => {
    const flow = await start({ 1: "LM-7018BL" }, { n: { ...STRICT, split: true } });
    flow.sim(1).set({ analog: [0, null, 2, 3, 4, 5, 6, null] });
    const { outputs, error } = await flow.input("n", { payload: "go" });
    assert.deepEqual([outputs.map(({ payload }) => payload), error.code], [[0, 2, 3, 4, 5, 6], "NO_VALUE"]);
    assert.match(error.message, /AI1 \(open\), AI7 \(open\)/);
    assert.deepEqual([flow.caught[0].payload, flow.caught[0].topic], ["go", undefined]);
  });

  it("when polling, raises each channel's fault once, under its topic", async () => {
    const n = { ...STRICT, interval: 20, split: true, topic: "oven", labels: { AI1: "top" } };
    const flow = await start({ 1: "LM-7018BL" }, { n, clock });
    for (const analog of [
      [1, null],
      [null, null],
      [null, 1],
      [null, null],
    ]) {
      flow.sim(1).set({ analog });
      await polls(flow);
    }
    assert.deepEqual(
      flow.caught.map(({ topic, error }) => `${topic} ${error.code}`),
      ["oven/top NO_VALUE", "oven/AI0 NO_VALUE", "oven/top NO_VALUE"],
    );
    assert.ok(flow.outputs("n").every(({ payload }) => typeof payload === "number"));
  });

  it("tells an outage during a fault, and the fault again after it", async () => {
    const flow = await start({ 1: "LM-7018BL" }, { n: { ...STRICT, channel: 0, interval: 20 } }, { bus: { timeout: 50 } });
    for (const [index, world] of [{ analog: [null] }, { online: false }, { online: true }].entries()) {
      flow.sim(1).set(world);
      await until(() => flow.caught.length > index);
    }
    assert.deepEqual(
      flow.caught.map(({ error }) => error.code === "NO_VALUE"),
      [true, false, true],
    );
  });

  it("tells a fault again that came back after a message had found a value", async () => {
    const flow = await start({ 1: "LM-7018BL" }, { n: { ...STRICT, channel: 0, interval: 300 } });
    flow.sim(1).set({ analog: [null] });
    await until(() => flow.caught.length === 1);
    flow.sim(1).set({ analog: [20] });
    assert.equal(await flow.payload("n"), 20);
    flow.sim(1).set({ analog: [null] });
    await until(() => flow.status("n").dcon.code === "NO_VALUE");
    await flow.sent();
    assert.equal(flow.caught.length, 2);
  });

  it("says that a channel is disabled", async () => {
    const flow = await start({ 1: "LM-7018BL" }, { n: { ...STRICT, channel: 1 }, setup: SETUP });
    await flow.ask("setup", { payload: { enabledChannels: bits("10111111") } });
    await flow.fails("n", {}, "NO_VALUE", /AI1 \(disabled\)\. Enable/);
    assert.equal(flow.status("n").text, "AI1 disabled");
  });

  it("shows the values and a count of the faults", async () => {
    const cases: [(number | null)[], string][] = [
      [OPEN.with(0, 21.5).with(6, 80), "AI0 21.5, AI6 80 °C (6 faults)"],
      [[1, 2, null, 4, 5, 6, 7, 8], "AI0 1, AI1 2, AI3 4 … °C (1 fault)"],
      [OPEN, "no value (8 faults)"],
    ];
    const flow = await start({ 1: "LM-7018BL" }, { 0: READ, 1: READ, 2: READ });
    for (const [index, [analog, text]] of cases.entries()) {
      flow.sim(1).set({ analog });
      await flow.ask(String(index));
      await until(() => flow.status(String(index)).fill === "yellow" && flow.status(String(index)).shape === "dot");
      assert.equal(flow.status(String(index)).text, text);
    }
  });
});

describe("dcon-analog-write", () => {
  const start = useFlows();

  it("sets one output, takes a decimal comma, and passes the payload on", async () => {
    const flow = await start({ 1: "7024" }, { n: { type: "analog-write", address: 1, channel: 2 }, setup: SETUP });
    await flow.ask("setup", { payload: { type: "30" } });
    for (const [payload, level] of [
      ["12,5", 12.5],
      [20, 20],
      [" 12.5 ", 12.5],
    ]) {
      const msg = await flow.ask("n", { payload });
      assert.deepEqual([msg.payload, msg.dcon.unit, flow.sim(1).analogOutputs], [payload, "mA", [0, 0, level, 0]]);
    }
    await flow.sent();
    await flow.fails("n", { payload: 20.001 }, "BAD_INPUT", /from 0 to 20/);
    assert.deepEqual(await flow.sent(), []);
  });
});

describe("dcon-alarm", () => {
  const start = useFlows();

  it("configures, reads and clears", async () => {
    const flow = await start({ 1: "7011" }, { n: { type: "alarm", address: 1, operation: "msg", onChange: true } });
    const quiet = { mode: "latched", low: false, high: false, lowLimit: 10, highLimit: 80 };
    flow.sim(1).set({ analog: [50] });
    assert.deepEqual(
      await flow.payload("n", { operation: "configure", payload: { mode: "latched", lowLimit: 10, highLimit: "80" } }),
      quiet,
    );
    for (const celsius of [90, 50]) flow.sim(1).set({ analog: [celsius] });
    assert.deepEqual(await flow.payloads("n", { operation: "read" }), [{ ...quiet, high: true }]);
    assert.deepEqual(await flow.payloads("n", { operation: "read" }), []);
    assert.deepEqual(await flow.payload("n", { operation: "clear" }), quiet);
    flow.sim(1).set({ analog: [90] });
    assert.deepEqual(await flow.payloads("n", { operation: "read" }), [{ ...quiet, high: true }]);
  });

  const CONFIGURE = { type: "alarm", address: 1, operation: "configure" };

  it("sets its own mode and limits for a message and not before, and takes the blank ones from the payload", async () => {
    const n = { ...CONFIGURE, mode: "momentary", lowLimit: "0", highLimit: 80 };
    const flow = await start(
      { 1: "7011" },
      { n, high: { ...CONFIGURE, highLimit: "90" }, blank: { ...CONFIGURE, mode: "", lowLimit: "" } },
    );
    const set = async (id: string, payload: unknown) => {
      const { mode, lowLimit, highLimit } = await flow.payload(id, { payload });
      return [mode, lowLimit, highLimit];
    };
    await until(() => flow.status("n")?.text === "connected");
    assert.deepEqual(await flow.sent(), []);
    await flow.fails("n", { payload: { mode: "off" } }, "BAD_INPUT", /msg.payload.mode is "off", .* set to momentary/);
    await flow.fails("high", { payload: { lowLimit: 91 } }, "BAD_INPUT", /low limit \(91\) would be above/);
    assert.deepEqual(await flow.sent(), []);
    assert.deepEqual(await set("n", { door: "open" }), ["momentary", 0, 80]);
    assert.deepEqual(await set("high", 1735000000000), ["momentary", 0, 90]);
    assert.deepEqual(await set("blank", { lowLimit: 5 }), ["momentary", 5, 90]);
    assert.deepEqual(await set("high", { mode: "latched", lowLimit: 7, highLimit: 90 }), ["latched", 7, 90]);
  });

  for (const [settings, message] of [
    [{ lowLimit: 9, highLimit: 8 }, /low limit \(9\) would be above/],
    [{ mode: "latched", highLimit: 99999 }, /^Error: highLimit is 99999/],
    [{ mode: "latched", highLimit: "${X}" }, /highLimit uses the environment variable X, which is empty/],
  ] as const) {
    it(`blames the setting for ${JSON.stringify(settings)}, and changes nothing`, async () => {
      const flow = await start({ 1: "7011" }, { n: { ...CONFIGURE, ...settings } }, { env: { X: "" } });
      await flow.fails("n", {}, "BAD_CONFIG", message);
      assert.doesNotMatch((await flow.sent()).join(), /@01(EA|HI|LO)/);
    });
  }
});

describe("the sister models in flows", () => {
  const start = useFlows();

  it("read an analog output back, one or all, and drive nothing", async () => {
    const write = { type: "analog-write", address: 1, channel: 1 };
    const flow = await start(
      { 1: "7024" },
      { write, one: { ...write, operation: "read" }, all: { ...write, operation: "read", channel: "all" } },
    );
    const { dcon } = await flow.ask("write", { payload: 4.5 });
    const one = await flow.ask("one", { payload: 9 });
    assert.deepEqual([one.payload, one.dcon.unit, one.dcon.channel], [4.5, dcon.unit, 1]);
    assert.deepEqual((await flow.ask("all")).payload, [0, 4.5, 0, 0]);
  });

  it("give a frequency in Hz, and no total of it", async () => {
    const counter = { type: "counter", address: 1, channel: 1 };
    const flow = await start({ 1: "7080" }, { count: counter, total: { ...counter, value: "total" }, setup: SETUP });
    await flow.ask("setup", { payload: { type: "51" } });
    flow.sim(1).set({ frequency: [0, 50] });
    const { payload, dcon } = await flow.ask("count");
    assert.deepEqual([payload, dcon.unit], [50, "Hz"]);
    assert.equal((await flow.input("total")).error?.code, "UNSUPPORTED");
  });
});
