import assert from "node:assert/strict";
import { bits } from "../support/transcript";
import { until, useFlows } from "../support/nodes";

const WATCHDOG = { type: "watchdog", address: 1 };
const MANUAL = { ...WATCHDOG, mode: "manual", operation: "msg" };

describe("dcon-watchdog", () => {
  const start = useFlows();

  it("arms for 5 s by default, says so at start, and leaves the module armed when it is deleted", async () => {
    const flow = await start({ 1: "LM-7060" }, { n: WATCHDOG, manual: MANUAL });
    const armed = { enabled: true, tripped: false, tripAfter: 5000 };
    assert.deepEqual([(await flow.next("n")).payload, await flow.payload("n")], [armed, armed]);
    await flow.redeploy({ manual: MANUAL });
    assert.deepEqual([(await flow.payload("manual", { operation: "status" })).enabled, flow.sim(1).eepromWrites], [true, 1]);
  });

  it("asks a module that shows its armed bit for nothing else, in its polls and after a feed", async () => {
    const flow = await start({ 1: "R4060" }, { n: { ...WATCHDOG, mode: "heartbeat" } });
    await flow.next("n");
    await flow.sent();
    await flow.payload("n");
    const afterFeed = await flow.sent();
    const { traffic } = flow.line.network.bus;
    const before = traffic.since(0).length;
    await until(() => traffic.since(0).length > before);
    assert.deepEqual([...new Set([...afterFeed, ...(await flow.sent())])].sort(), ["~**", "~010"]);
  });

  it("does not write the module again in a redeploy, and gives null where the module cannot say", async () => {
    const n = { ...WATCHDOG, tripAfter: "25500" };
    const flow = await start({ 1: "C-7060" }, { n });
    await flow.next("n");
    await flow.redeploy({ n: { ...n, name: "changed" } });
    assert.deepEqual([(await flow.next("n")).payload, flow.sim(1).eepromWrites], [{ enabled: null, tripped: false, tripAfter: 25500 }, 1]);
  });

  it("feeds for a message in heartbeat mode, and tells of the trip when none comes", async () => {
    const nodes = {
      n: { ...WATCHDOG, mode: "heartbeat", tripAfter: 300 },
      write: { type: "dio-write", address: 1, channel: 0 },
      manual: MANUAL,
    };
    const flow = await start({ 1: "LM-7060" }, nodes, { bus: { timeout: 100 } });
    await until(() => flow.outputs("n").some((msg) => msg.payload.tripped));
    assert.equal((await flow.sent()).includes("~**"), false);
    assert.deepEqual(await flow.payload("n"), { enabled: false, tripped: true, tripAfter: 300 });
    assert.equal((await flow.sent()).includes("~**"), true);
    await flow.fails("write", { payload: true }, "WATCHDOG_TRIPPED");
    await flow.ask("manual", { operation: "reset" });
    assert.deepEqual(
      (await flow.sent()).filter((text) => /^~01[13]/.test(text)),
      ["~011", "~013103"],
    );
  });

  it("sends nothing unasked in manual mode, and does each operation", async () => {
    const flow = await start({ 1: "LM-7011" }, { n: { ...MANUAL, tripAfter: 20_000 } });
    const operate = (operation: string, payload?: unknown) => flow.payload("n", { operation, payload });
    const off = { enabled: false, tripped: false, tripAfter: 20_000 };
    await until(() => flow.status("n")?.text === "connected");
    assert.deepEqual(await flow.sent(), []);
    assert.deepEqual([await operate("enable"), await operate("feed")], Array(2).fill({ ...off, enabled: true }));
    assert.deepEqual([await operate("disable"), await operate("reset"), await operate("status")], [off, off, off]);
    await operate("store-safe", bits("10"));
    await operate("store-power-on", bits("01"));
    assert.deepEqual(await operate("read-values"), { ...off, safe: bits("10"), powerOn: bits("01") });
    assert.deepEqual([flow.sim(1).outputs, flow.outputs("n")], [bits("00"), []]);
  });

  it("refuses a second node that would arm the same module", async () => {
    const flow = await start({ 1: "LM-7060" }, { first: WATCHDOG, second: { ...WATCHDOG, mode: "heartbeat" } });
    await until(() => flow.caught.length > 0);
    assert.deepEqual([flow.caught[0].error.code, flow.caught[0].error.source.id], ["BAD_CONFIG", "second"]);
    assert.match(flow.caught[0].error.message, /manual/);
    assert.equal((await flow.next("first")).payload.enabled, true);
  });

  it("does not let a heartbeat on a module that has no watchdog starve the others", async () => {
    const flow = await start({ 1: "LM-7060", 2: "ADAM-4050" }, { n: WATCHDOG, adam: { ...WATCHDOG, address: 2, mode: "heartbeat" } });
    await until(() => flow.caught.some(({ error }) => error.code === "UNSUPPORTED"));
    await until(() => flow.line.network.bus.traffic.since(0).some(({ bytes }) => String(bytes) === "~**\r"));
    assert.equal((await flow.payload("n")).enabled, true);
  });

  it("feeds nothing for a node whose settings are wrong", async () => {
    const flow = await start({ 1: "LM-7060" }, { n: { ...WATCHDOG, tripAfter: 200 } });
    await until(() => flow.caught.length > 0);
    assert.match(flow.caught[0].error.message, /Raise tripAfter/);
    assert.deepEqual(await flow.sent(), []);
  });
});
