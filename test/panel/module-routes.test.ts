import assert from "node:assert/strict";
import { findModel } from "../../src/catalog/lookup";
import { Handle } from "../../src/modules/handle";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { Watchdog } from "../../src/features/watchdog/watchdog";
import { channel } from "../support/rig";
import { useHost, type Host } from "./host";

const ONE = "modules/dcon/1";
const device = (host: Host) => host.network.modules.at({ protocol: "dcon", address: 1 });

/** Keeps the line busy until the returned function is called. */
async function occupy(host: Host) {
  let release!: () => void;
  host.network.bus.hold();
  void host.network.bus.run({ lane: "urgent", owner: { closed: false }, work: () => new Promise<void>((resolve) => (release = resolve)) });
  await host.clock.advance(1);
  return release;
}

async function waiting(host: Host, count: number) {
  while (host.network.bus.statistics.waiting !== count) await host.clock.advance(0);
}

describe("the panel's routes for a module", () => {
  const start = useHost();

  it("read all that a digital module shows, with no command that changes anything", async () => {
    const host = await start({ 1: "7060" });
    host.sim(1).set({ pulses: [0, 3], inputs: [true] });
    const { parts } = await host.post(`${ONE}/live`);
    assert.deepEqual(parts.digital.value, { inputs: [true, false, false, false], outputs: [false, false, false, false] });
    assert.deepEqual([parts.counters.value, parts.watchdog.value.tripped], [[0, 3, 0, 0], false]);
    assert.deepEqual(
      host.sent().filter((text) => !/^(@01|\$01[2M]|#01[0-3]|~01[02])$/.test(text)),
      [],
    );
    await host.clock.advance(2100);
    assert.equal(host.network.bus.link.kind, "idle");
  });

  it("leave arming the watchdog to its node", async () => {
    const host = await start({ 1: "7060" });
    device(host)
      .part(Watchdog)
      .keep({ tripAfterMs: 5000, heartbeat: true, autoReset: true, tripped: () => undefined }, host.network.feeder);
    await host.post(`${ONE}/live`, { parts: ["watchdog"] });
    assert.deepEqual(
      host.sent().filter((text) => text.startsWith("~")),
      ["~012", "~010"],
    );
  });

  it("show the parts that work when one needs the vendor, and all once it is given", async () => {
    const host = await start({ 1: "LM-7011" });
    await host.post(`${ONE}/configure`, { changes: { type: "J", format: "hex" } });
    const { parts } = await host.post(`${ONE}/live`);
    assert.deepEqual([parts.analogIn.error.code, parts.digital.value.outputs], ["UNKNOWN_MODEL", [false, false]]);
    assert.equal((await host.post(`${ONE}/live`, { model: "LM-7011" })).parts.analogIn.value[0].unit, "°C");
    assert.equal(device(host).chosen(), undefined);
  });

  it("let a flow's write and read go before the live view", async () => {
    const host = await start({ 1: "7060" });
    const release = await occupy(host);
    const live = host.fetch("POST", `${ONE}/live`, { model: "7060", parts: ["counters"] });
    await waiting(host, 1);
    const flow = new Handle(host.network.modules, device(host), { owner: { closed: false }, urgency: "message" }, findModel("7060"));
    const work = Promise.all([writeDigital(flow, channel(0), true), readDigital(flow), live]);
    release();
    await host.wait(work);
    const sent = host.sent();
    assert.ok(sent.indexOf("#011001") < sent.indexOf("#010") && sent.indexOf("@01") < sent.indexOf("#011"), sent.join(" "));
  });

  it("drop a read whose client has gone, and refuse requests that pile up", async () => {
    const host = await start({ 1: "7060" });
    const release = await occupy(host);
    const client = new AbortController();
    const piled = Array.from({ length: 16 }, () => host.fetch("POST", `${ONE}/live`, {}, client.signal).catch(() => undefined));
    await waiting(host, 16);
    assert.equal((await host.fetch("POST", `${ONE}/live`, {})).error.code, "QUEUE_FULL");
    client.abort();
    await Promise.all([...piled, waiting(host, 0)]);
    release();
    await host.clock.advance(1000);
    assert.deepEqual(host.sent(), []);
    assert.equal((await host.post(`${ONE}/live`)).model, "7060");
  });

  it("answer a silent module, and a redeploy in mid-request, with a coded error", async () => {
    const host = await start({});
    await host.refuses(`${ONE}/live`, {}, "TIMEOUT", /Module 1 \(01h\) did not answer/);
    const release = await occupy(host);
    const live = host.fetch("POST", "modules/dcon/2/live", {});
    await waiting(host, 1);
    const redeployed = host.redeploy();
    release();
    await redeployed;
    assert.equal((await live).error.code, "CLOSED");
  });

  it("switch one output to an absolute value, and give what is read back", async () => {
    const host = await start({ 1: "7060", 2: "M7244" });
    assert.deepEqual((await host.post(`${ONE}/output`, { channel: 2, value: true })).outputs, [false, false, true, false]);
    assert.deepEqual(host.sent().slice(-2), ["#011201", "@01"]);
    await host.post("modules/modbus/2/output", { model: "M7244", channel: 3, value: true });
    assert.deepEqual(host.sim(2).outputs, [false, false, false, true]);
  });

  for (const [path, body, code, message] of [
    [`${ONE}/output`, { channel: 0, value: "toggle" }, "BAD_INPUT", /^value is "toggle"/],
    [`${ONE}/output`, { channel: "all", value: 1 }, "BAD_INPUT", /one channel's number/],
    [`${ONE}/output`, { value: true }, "BAD_INPUT", /^channel is undefined/],
    [`${ONE}/output`, { model: "7060", channel: 4, value: true }, "BAD_INPUT", /has no channel 4/],
    [`${ONE}/analog-output`, { model: "7024", channel: 0, value: 21 }, "BAD_INPUT", /^value is 21/],
    [`${ONE}/watchdog`, { action: "enable" }, "BAD_INPUT", /one of reset, disable/],
    [`${ONE}/configure`, { changes: { adress: 2 } }, "BAD_INPUT", /unknown key "adress"/],
    [`${ONE}/configure`, { changes: { address: 256 } }, "BAD_INPUT", /^address is 256/],
    [`${ONE}/store`, { kind: "both", value: [] }, "BAD_INPUT", /one of safe, powerOn/],
    [`${ONE}/calibrate`, { model: "7060", point: "zero" }, "UNSUPPORTED", /no calibration/],
    [`${ONE}/live`, { parts: ["latches"] }, "BAD_INPUT", /^parts\[0\]/],
    [`${ONE}/live`, { model: "9999" }, "BAD_INPUT", /not a known model/],
    [`${ONE}/live`, { model: "M7244" }, "BAD_INPUT", /other protocol/],
    [`${ONE}/simulate`, { kind: "inputs", channel: 4, value: true }, "BAD_INPUT", /has no channel 4/],
    ["modules/dcon/2/simulate", { kind: "inputs", channel: 0, value: true }, "BAD_INPUT", /not a simulated module/],
    ["modules/dcon/0/configure", { changes: { baudRate: 19200 } }, "BAD_INPUT", /INIT mode/],
    ["modules/dcon/256/live", {}, "BAD_INPUT", /^address is "256"/],
    ["modules/can/1/live", {}, "BAD_INPUT", /one of dcon, modbus/],
    ["modules/modbus/0/output", { model: "M7244", channel: 0, value: true }, "BAD_INPUT", /from 1 to 255/],
    ["modules/modbus/1/output", { channel: 0, value: true }, "UNKNOWN_MODEL", /Choose its model/],
  ] as const) {
    it(`refuse ${path} with ${JSON.stringify(body)}, and send nothing`, async () => {
      const host = await start({ 1: "7060" });
      await host.refuses(path, body, code, message);
      assert.deepEqual(host.sent(), []);
    });
  }

  it("refuse a model that contradicts the flows' own", async () => {
    const host = await start({ 1: "7060" });
    device(host).claim(findModel("7060")!);
    await host.refuses(`${ONE}/output`, { model: "7044", channel: 7, value: true }, "BAD_CONFIG", /different models/);
    assert.deepEqual(host.sent(), []);
  });

  it("tell which settings a model has, and leave what the flows know of it", async () => {
    const host = await start({ 1: "7060", 2: "M7244" });
    host.network.bus.hold();
    await host.post(`${ONE}/live`);
    const { generation } = device(host).identity;
    const { keys, baudRates } = await host.post(`${ONE}/settings`);
    assert.deepEqual([keys, baudRates[0]], [["address", "baudRate", "checksum", "counterEdge", "name"], 1200]);
    assert.equal(device(host).identity.generation, generation);
    assert.ok((await host.post("modules/modbus/2/settings", { model: "M7244" })).baudRates.includes(14400));
  });

  it("move the card with a module that changes its address and name", async () => {
    const host = await start({ 1: "7060" });
    await host.scan({ to: 1 });
    const { station } = await host.post(`${ONE}/configure`, { changes: { address: "10h", name: "PUMPS" } });
    const { modules } = await host.get("status");
    assert.deepEqual([station.address, modules.length, modules[0].address, modules[0].name], [16, 1, 16, "PUMPS"]);
  });

  it("store safe values only as they are on the outputs, and drive none", async () => {
    const host = await start({ 1: "7060" });
    const value = [true, false, false, false];
    await host.refuses(`${ONE}/store`, { kind: "safe", value }, "BAD_INPUT", /only store what is on its outputs now/);
    await host.post(`${ONE}/output`, { channel: 0, value: true });
    await host.post(`${ONE}/store`, { kind: "safe", value });
    assert.deepEqual(await host.post(`${ONE}/stored-values`), { safe: value, powerOn: [false, false, false, false], outputs: value });
  });

  it("calibrate, diagnose, display and disable the watchdog with the manuals' commands", async () => {
    const host = await start({ 1: "LM-7011D", 2: "LM-7018+" });
    await host.post(`${ONE}/configure`, { changes: { ledControl: "host" } });
    host.sent();
    await host.post(`${ONE}/calibrate`, { point: "span" });
    await host.post(`${ONE}/display`, { value: 123.45 });
    await host.post("modules/dcon/2/calibrate", { model: "7018+", point: "zero", channel: 5 });
    assert.equal((await host.post("modules/dcon/2/diagnose", { model: "7018+" })).ok, true);
    assert.deepEqual(
      host.sent().filter((text) => !/^\$..[2M]$/.test(text)),
      ["~01E1", "$010", "~01E0", "$01Z+123.45", "$021C5", "$02B"],
    );
    assert.equal((await host.post(`${ONE}/watchdog`, { action: "disable" })).enabled, false);
  });

  it("set one simulated input and leave the others as they are", async () => {
    const host = await start({ 1: "7060", 2: "LM-7018" });
    host.sim(1).set({ inputs: [true] });
    host.sim(2).set({ analog: [1, 2] });
    await host.post(`${ONE}/simulate`, { kind: "inputs", channel: 2, value: true });
    await host.post("modules/dcon/2/simulate", { kind: "analog", channel: 1, value: "1.5" });
    assert.deepEqual([host.sim(1).inputs, host.sent()], [[true, false, true, false], []]);
    const [first, second] = (await host.post("modules/dcon/2/live")).parts.analogIn.value;
    assert.deepEqual([first.value, second.value], [1, 1.5]);
  });
});
