import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows } from "../support/nodes";

const READ = { type: "dio-read", address: 1 };

describe("every node", () => {
  const start = useFlows();

  it("passes the message on with its properties, and sets payload and dcon", async () => {
    const flow = await start({ 1: "7060" }, { n: { ...READ, channel: 2 } });
    const before = Date.now();
    const { dcon, ...msg } = await flow.ask("n", { payload: "old", topic: "mine", extra: { kept: [1] }, dcon: { stale: true } });
    assert.deepEqual(msg, { _msgid: msg._msgid, payload: false, topic: "mine", extra: { kept: [1] } });
    assert.deepEqual(dcon, { address: 1, model: "7060", channel: 2, timestamp: dcon.timestamp });
    assert.ok(dcon.timestamp >= before && dcon.timestamp <= Date.now());
  });

  it("sets the topic only if its field is filled", async () => {
    const flow = await start({ 1: "7060" }, { blank: { ...READ, topic: "" }, filled: { ...READ, topic: "hall" } });
    assert.equal("topic" in (await flow.ask("blank")), false);
    assert.equal((await flow.ask("filled", { topic: "mine" })).topic, "hall");
  });

  it("lets no message override a setting", async () => {
    const coil = { type: "modbus-coil", address: 3, start: 108, count: 2 };
    const flow = await start({ 1: "7060", 2: "7060", 3: "M7244" }, { write: { type: "dio-write", address: 1, channel: 0 }, coil });
    const msg = { payload: true, address: 2, channel: 3, operation: "write", start: 110, count: 1, pulse: 1, model: "7044" };
    await flow.ask("write", msg);
    assert.deepEqual(await flow.payload("coil", msg), [false, false]);
    assert.deepEqual(
      [1, 2, 3].map((address) => flow.sim(address).outputs),
      [bits("1000"), bits("0000"), bits("0000")],
    );
  });

  it("takes the fields that are set to msg from the message, with addresses in every form", async () => {
    const flow = await start({ 16: "7060", 26: "7044" }, { n: { type: "dio-read", address: "msg", channel: "msg", operation: "msg" } });
    const FORMS = [
      [16, 16],
      ["16", 16],
      ["016", 16],
      ["0x10", 16],
      ["10h", 16],
      ["1A", 26],
      ["1a", 26],
    ];
    for (const [address, expected] of FORMS) {
      const { dcon } = await flow.ask("n", { address, channel: "3", operation: "read" });
      assert.deepEqual([dcon.address, dcon.model, dcon.channel], [expected, expected === 16 ? "7060" : "7044", 3]);
    }
  });

  it("takes numbers and booleans as strings", async () => {
    const settings = { type: "dio-read", address: "0a", channel: "1", interval: "0", split: "false", onChange: "false" };
    const bus = { baudRate: "115200", checksum: "true", timeout: "300", retries: "1", echo: "false", stopBits: "1" };
    const flow = await start(
      { 10: "7060" },
      { plain: { ...settings, invert: "false" }, flipped: { ...settings, invert: "true" } },
      { bus },
    );
    assert.deepEqual([await flow.payload("plain"), await flow.payload("plain"), await flow.payload("flipped")], [false, false, true]);
    assert.equal((await flow.sent()).at(-1), "@0AB1");
  });

  it("fills in environment variables", async () => {
    const env = { ADDRESS: "10h", MODEL: "lm-7060d", SITE: "north", LABELS: '{"IN1":"door"}' };
    const n = {
      type: "dio-read",
      address: "${ADDRESS}",
      model: "${MODEL}",
      topic: "${SITE}/hall",
      channel: 0,
      split: true,
      labels: "${LABELS}",
    };
    const { topic, dcon } = await (await start({ 16: "7060" }, { n }, { env })).ask("n");
    assert.deepEqual([topic, dcon.address, dcon.model], ["north/hall/door", 16, "LM-7060D"]);
  });

  it("serves auto nodes with the model that another node has chosen", async () => {
    const flow = await start(
      { 1: "7018+" },
      { auto: { type: "analog-read", address: 1 }, other: { type: "module", address: "01", model: "7018+" } },
    );
    assert.equal((await flow.ask("auto")).dcon.model, "7018+");
    assert.equal((await flow.sent()).includes("$01M"), false);
  });

  it("refuses to work while two nodes disagree on a model", async () => {
    const nodes = { a: { ...READ, model: "7060" }, b: { type: "dio-write", address: 1, channel: 0, model: "7044" }, auto: READ };
    const flow = await start({ 1: "7060" }, nodes);
    for (const id of Object.keys(nodes)) await flow.fails(id, { payload: true }, "BAD_CONFIG", /1 \(01h\).*7060, 7044/);
    assert.deepEqual(await flow.sent(), []);
    await flow.redeploy({ ...nodes, b: { ...nodes.b, model: "LM-7060D" } });
    assert.equal((await flow.ask("auto")).dcon.model, "LM-7060D");
  });

  it("keeps a Modbus unit apart from the DCON address of the same number", async () => {
    const modules = [
      { address: 1, model: "M7244" },
      { address: 1, model: "7044" },
    ];
    const flow = await start({}, { auto: READ, modbus: { ...READ, model: "M7244" } }, { bus: { modules } });
    assert.deepEqual([(await flow.ask("modbus")).dcon.model, (await flow.ask("auto")).dcon.model], ["M7244", "7044"]);
  });

  it("names the module in both forms when it does not answer", async () => {
    const flow = await start({}, { n: { ...READ, address: 16 } }, { bus: { timeout: 5 } });
    await flow.fails("n", {}, "TIMEOUT", /16 \(10h\).*baud rate.*checksum/);
    await until(() => flow.status("n")?.fill === "red");
  });

  it("ends each of many inputs once, in order, even when it is redeployed among them", async () => {
    const n = { type: "dio-write", address: 1, channel: "all" };
    const flow = await start({ 1: "7044" }, { n });
    const results = Promise.all(Array.from({ length: 200 }, (_, index) => flow.input("n", { payload: index + 1 })));
    await until(() => flow.sim(1).outputs.includes(true));
    await flow.redeploy({ n: { ...n, name: "changed" } });
    const ends = (await results).map(({ error }) => error?.code ?? "done");
    assert.match(ends.join(" "), /^(done ?)+(CLOSED ?)*$/);
    assert.equal(parseInt(flow.sim(1).outputs.map(Number).reverse().join(""), 2), ends.lastIndexOf("done") + 1);
  });
});

describe("polling", () => {
  const start = useFlows();

  it("sends every reading, unasked", async () => {
    const flow = await start({ 1: "7060" }, { n: { ...READ, channel: 0, interval: 5, topic: "door" } });
    const messages = [await flow.next("n"), await flow.next("n")];
    assert.deepEqual(
      messages.map(({ topic, payload }) => [topic, payload]),
      [
        ["door", false],
        ["door", false],
      ],
    );
    assert.notEqual(messages[0]._msgid, messages[1]._msgid);
  });

  it("tells Catch once an outage, sends nothing stale, and sends the first value after it", async () => {
    const nodes = { n: { ...READ, channel: 0, interval: 5, onChange: true } };
    const flow = await start({ 1: "7060" }, nodes, { bus: { timeout: 100, retries: 0 } });
    await flow.next("n");
    for (const outage of [1, 2]) {
      flow.sim(1).set({ online: false });
      await until(() => flow.status("n").dcon.module === "offline");
      assert.deepEqual([flow.caught.length, flow.caught.at(-1)!.error.code, flow.outputs("n")], [outage, "TIMEOUT", []]);
      flow.sim(1).set({ online: true });
      assert.equal((await flow.next("n")).payload, false);
    }
  });

  it("sends only what differs with onChange, even if the flow changes what it was sent", async () => {
    const flow = await start({ 1: "7060" }, { n: { ...READ, onChange: true } });
    (await flow.payload("n")).inputs.fill(true);
    assert.deepEqual(await flow.payloads("n"), []);
    flow.sim(1).set({ inputs: bits("0100") });
    assert.deepEqual(await flow.payloads("n"), [{ inputs: bits("0100"), outputs: bits("0000") }]);
  });

  it("splits into one message a channel, under its label or the name given to it", async () => {
    const flow = await start(
      { 1: "7060" },
      { n: { ...READ, topic: "hall", split: true, onChange: true, labels: { IN1: "door", rl4: "pump" } } },
    );
    const split = async () =>
      (await flow.input("n", { extra: 1 })).outputs.map((msg) => `${msg.topic} ${msg.dcon.channel} ${msg.payload} ${msg.extra}`);
    const topics = ["door 0", "IN2 1", "IN3 2", "IN4 3", "RL1 0", "RL2 1", "RL3 2", "pump 3"];
    assert.deepEqual(
      await split(),
      topics.map((each) => `hall/${each} false 1`),
    );
    flow.sim(1).set({ inputs: bits("1010") });
    assert.deepEqual(await split(), ["hall/door 0 true 1", "hall/IN3 2 true 1"]);
  });

  it("follows each address's changes on its own", async () => {
    const flow = await start({ 1: "7060", 2: "7060" }, { n: { ...READ, address: "msg", channel: 0, onChange: true } });
    const sent = [];
    for (const address of [1, 2, 1, 2]) sent.push(await flow.payloads("n", { address }));
    assert.deepEqual(sent, [[false], [false], [], []]);
  });

  for (const wrong of [{ address: "msg" }, { address: "" }, { interval: "soon" }, { bus: "" }]) {
    it(`tells Catch of ${JSON.stringify(wrong)} without a message`, async () => {
      const flow = await start({ 1: "7060" }, { n: { ...READ, interval: 5, ...wrong } });
      await until(() => flow.caught.length > 0);
      assert.deepEqual([flow.caught[0].error.code, await flow.sent()], ["BAD_CONFIG", []]);
    });
  }
});

describe("a bus whose language is Chinese", () => {
  const start = useFlows();

  it("gives errors and statuses in Chinese, with the same codes", async () => {
    const flow = await start({ 16: "7060" }, { n: { type: "dio-write", address: 16, channel: 7 } }, { bus: { language: "zh-CN" } });
    await flow.fails("n", { payload: true }, "BAD_CONFIG", /模块 16 \(10h\)（型号 7060） ?没有通道 7：其数字量输出为 0 到 3/);
    await until(() => flow.status("n")?.text === "16 (10h) 设置有误");
  });
});
