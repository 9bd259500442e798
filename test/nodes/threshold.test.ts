import assert from "node:assert/strict";
import { until, useFlows, type Flow, type Message } from "../support/nodes";

const HEAT = { type: "threshold", onAt: 60, offAt: "65" };

/** The one message that an input gives, with the error beside it. */
async function judge(flow: Flow, msg: Message) {
  const { outputs, error } = await flow.input("n", msg);
  assert.equal(outputs.length, 1);
  return [outputs[0].payload, outputs[0].dcon.reason, error?.code];
}

describe("dcon-threshold", () => {
  const start = useFlows();

  it("passes the message on with a boolean, for numbers and their text", async () => {
    const flow = await start({}, { n: HEAT, named: { ...HEAT, topic: "boiler" } });
    const { payload, topic, mine, dcon } = await flow.ask("n", { payload: " 59,5 ", topic: "t", mine: 1, dcon: { address: 2 } });
    assert.deepEqual([payload, topic, mine], [true, "t", 1]);
    assert.deepEqual({ ...dcon, timestamp: typeof dcon.timestamp }, { value: 59.5, reason: "reading", timestamp: "number" });
    assert.equal(await flow.payload("n", { payload: Buffer.from("64"), onAt: 0, offAt: 1 }), true);
    assert.deepEqual([flow.status("n").text, flow.status("n").dcon], ["on", { reason: "reading" }]);
    assert.equal((await flow.ask("named", { payload: 1, topic: "t" })).topic, "boiler");
  });

  it("switches off for what is no number, though JavaScript would make one of it", async () => {
    const flow = await start({}, { n: HEAT });
    const payloads = [
      null,
      undefined,
      "",
      " ",
      true,
      false,
      [],
      [20],
      {},
      NaN,
      -Infinity,
      "-1e999",
      "20 °C",
      new Date(0),
      "0".repeat(5000),
    ];
    for (const msg of [...payloads.map((payload) => ({ payload })), { payload: 20, error: { code: "TIMEOUT" } }]) {
      assert.equal(await flow.payload("n", { payload: 20 }), true);
      assert.deepEqual(await judge(flow, msg), [false, "no-value", undefined], String(msg.payload));
      assert.equal(await flow.payload("n", { payload: 62 }), false);
    }
  });

  it("takes limits from each message, remembers none, and switches off for wrong ones", async () => {
    const flow = await start({}, { n: { ...HEAT, onAt: "msg", offAt: "msg" } });
    for (const limits of [{}, { onAt: 30 }, { onAt: "", offAt: 40 }, { onAt: 30, offAt: 30 }, { onAt: 40, offAt: 30 }]) {
      assert.equal(await flow.payload("n", { payload: -1, onAt: "30", offAt: 40 }), true);
      assert.deepEqual(await judge(flow, { payload: -1, ...limits }), [false, "no-value", "BAD_INPUT"]);
    }
    assert.equal(flow.status("n").text, "off: wrong limit");
  });

  it("takes its settings from variables", async () => {
    const env = { WHEN: "high", ON: "8", OFF: "4", REST: "600000" };
    const cool = { type: "threshold", onWhen: "${WHEN}", onAt: "${ON}", offAt: "${OFF}" };
    const flow = await start({}, { cool, n: { ...cool, minOff: "${REST}" } }, { env });
    assert.equal(await flow.payload("cool", { payload: 8 }), true);
    assert.deepEqual(await judge(flow, { payload: 8 }), [false, "min-off", undefined]);
  });

  const EMPTY = ["onWhen", "onAt", "offAt", "staleAfter", "minOff"].map((key) => ({ [key]: "${EMPTY}" }));
  for (const wrong of [{ offAt: 60 }, { offAt: 55 }, { onWhen: "high" }, { onAt: "" }, { onAt: "${UNSET}" }, { staleAfter: 5 }, ...EMPTY]) {
    it(`with ${JSON.stringify(wrong)} tells Catch at deploy, and only ever switches off`, async () => {
      const flow = await start({}, { n: { ...HEAT, ...wrong } }, { env: { EMPTY: "" } });
      await until(() => flow.caught.length > 0);
      assert.deepEqual([flow.caught[0].error.code, flow.status("n").dcon.code], ["BAD_CONFIG", "BAD_CONFIG"]);
      for (const payload of [0, 100]) assert.deepEqual(await judge(flow, { payload }), [false, "no-value", "BAD_CONFIG"]);
      assert.deepEqual(await judge(flow, { error: flow.caught[0].error }), [false, "no-value", undefined], "no loop through Catch");
      assert.equal(flow.status("n").text, "off: bad setting");
    });
  }

  it("sends a switch-off that no reading caused to the latest reading's output, and not to the place that failed", async () => {
    const flow = await start({}, { n: { ...HEAT, staleAfter: 100 } });
    const error = { source: { id: "sensor", count: 1 } };
    const place = ({ payload, topic, address, channel, mine }: Message) => [payload, topic, address, channel, mine];
    assert.deepEqual(place(await flow.ask("n", { error, address: 2, channel: 7 })), [false, undefined, undefined, undefined, undefined]);
    await flow.ask("n", { payload: 20, topic: "t", address: 1, channel: 0, mine: 1 });
    const caught = await flow.ask("n", { error, address: 2, channel: 7 });
    assert.deepEqual([place(caught), caught.error], [[false, "t", 1, 0, undefined], error]);
    flow.outputs("n").length = 0;
    const stale = await flow.next("n");
    assert.deepEqual([place(stale), stale.dcon.reason, stale.dcon.value], [[false, "t", 1, 0, undefined], "stale", null]);
  });

  it("sends a switch-off that names no output to the latest that was named, but never a switch-on", async () => {
    const flow = await start({}, { n: HEAT });
    const sent = async (msg: Message) => {
      const { payload, address, channel } = await flow.ask("n", msg);
      return [payload, address, channel];
    };
    await sent({ payload: 20, address: 1, channel: Buffer.from("2") });
    assert.deepEqual(await sent({ payload: 20 }), [true, undefined, undefined]);
    for (const msg of [{ payload: null }, { payload: 70 }, { error: {} }]) assert.deepEqual(await sent(msg), [false, 1, "2"]);
    assert.deepEqual(await sent({ payload: null, channel: 3 }), [false, undefined, 3]);
  });

  it("warns once of a payload with several values, and once of readings from several sensors", async () => {
    const flow = await start({}, { n: HEAT });
    const warnings: string[] = [];
    flow.node("n").warn = (text: string) => warnings.push(text);
    const from = (channel: number) => ({ payload: 20, dcon: { address: 2, channel } });
    for (const msg of [from(0), { payload: 20 }, { error: {}, dcon: { address: 1 } }, from(0)]) await flow.ask("n", msg);
    assert.equal(warnings.length, 0);
    for (const msg of [from(1), from(0), { payload: [20] }, { payload: { level: 20 } }]) await flow.ask("n", msg);
    assert.deepEqual(
      warnings.map((text) => /several \w+/.exec(text)?.[0]),
      ["several sensors", "several values"],
    );
  });

  it("goes stale with a wrong limit too, and leaves no timer behind at a deploy", async () => {
    const flow = await start({}, { n: { ...HEAT, offAt: 0, staleAfter: 100 } });
    assert.equal((await flow.next("n")).payload, false);
    await flow.redeploy({ n: { ...HEAT, staleAfter: 600_000 }, clock: { ...HEAT, staleAfter: 300 } });
    flow.outputs("n").length = 0;
    await flow.next("clock");
    assert.deepEqual(flow.outputs("n"), []);
  });

  it("speaks the bus's language", async () => {
    const flow = await start({}, { n: HEAT }, { bus: { language: "zh-CN" } });
    await flow.ask("n", { payload: null });
    assert.equal(flow.status("n").text, "关：无有效值");
  });
});
