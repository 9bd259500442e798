import assert from "node:assert/strict";
import type { BusStatus, Frame } from "../../panel/contract";
import { findModel } from "../../src/catalog/lookup";
import { DconError } from "../../src/errors";
import { t } from "../../src/text";
import { TcpRig } from "../support/tcp-server";
import { useHost } from "./host";

const cards = ({ modules }: BusStatus) => modules.map(({ protocol, address, model }) => `${protocol} ${address} ${model}`);

describe("the panel's routes for a bus", () => {
  const start = useHost();

  it("tell its status, modules and traffic without opening the port", async () => {
    const host = await start({ 1: "7060" });
    host.network.modules.at({ protocol: "dcon", address: 1 }).claim(findModel("LM-7060")!);
    assert.deepEqual(cards(await host.get("status")), ["dcon 1 LM-7060"]);
    assert.deepEqual((await host.get("traffic")).frames, []);
    const known = { protocol: "dcon", address: 1, model: "LM-7060", name: null, state: "unknown" };
    assert.deepEqual(await host.fetch("GET", "modules"), [known]);
    await host.clock.advance(1000);
    assert.deepEqual([host.network.bus.link.kind, host.sent()], ["idle", []]);
  });

  it("tell an adapter's high latency while its port is open", async () => {
    const host = await start({});
    const highLatency = { ms: 16, file: "latency_timer", lowLatency: true };
    const open = host.line.open.bind(host.line);
    host.line.open = async (events) => Object.assign(await open(events), { highLatency: () => highLatency });
    assert.equal((await host.get("status")).highLatency, undefined);
    host.network.bus.hold();
    await host.clock.advance(10);
    assert.deepEqual((await host.get("status")).highLatency, highLatency);
  });

  it("say why a bus is not running, or is set wrongly", async () => {
    const host = await start({});
    host.bus = undefined;
    await host.refuses("scan", {}, "CLOSED", /not running/);
    host.bus = { kind: "broken", error: new DconError("BAD_CONFIG", t`${"path"} is not set. Open the node and fill it in`) };
    await host.refuses("modules/dcon/1/live", {}, "BAD_CONFIG", /path is not set/);
  });

  it("hold the port for a whole scan, which only reads, and then let it close", async () => {
    const host = await start({ 1: "7060", 200: "7018+", 7: "M7244" });
    const status = await host.scan({ protocols: ["dcon", "modbus"] });
    assert.deepEqual(cards(status), ["dcon 1 7060", "dcon 200 null", "modbus 7 M7244"]);
    assert.deepEqual([status.scan.state, status.scan.done, status.link], ["done", 511, "idle"]);
    assert.deepEqual(
      host.sent().filter((text) => !/^\$..[2MF]$|^.. 0[13] /.test(text)),
      [],
    );
  });

  it("refuse wrong scan options, environment variables and a second scan", async () => {
    const host = await start({});
    await host.refuses("scan", { from: 9, to: 3 }, "BAD_CONFIG", /from \(9\) is above to \(3\)/);
    await host.refuses("scan", { protocols: [] }, "BAD_CONFIG", /at least one of/);
    await host.refuses("scan", { from: "${PATH}" }, "BAD_CONFIG", /PATH, which is not set$/);
    assert.deepEqual(host.sent(), []);
    await host.fetch("POST", "scan", {});
    assert.match((await host.fetch("POST", "scan", {})).error.message, /already running/);
  });

  it("send nothing more once a scan is cancelled", async () => {
    const host = await start({ 1: "7060" });
    await host.fetch("POST", "scan", {});
    await host.clock.advance(1000);
    await host.fetch("DELETE", "scan");
    await host.clock.advance(100);
    host.sent();
    await host.clock.advance(5000);
    const status = await host.get("status");
    assert.deepEqual([status.scan.state, status.link, cards(status), host.sent()], ["cancelled", "idle", ["dcon 1 7060"], []]);
  });

  it("keep what a scan found when a redeploy ends it, and can scan again", async () => {
    const host = await start({ 1: "7060" });
    await host.fetch("POST", "scan", {});
    await host.clock.advance(1000);
    const before = await host.get("status");
    await host.redeploy();
    const after = await host.get("status");
    assert.deepEqual([after.scan.state, cards(after)], ["interrupted", ["dcon 1 7060"]]);
    assert.notEqual(after.epoch, before.epoch);
    assert.equal((await host.scan({ to: 3 })).scan.state, "done");
  });

  it("drop the card of a module that a later scan of its address misses, and no other", async () => {
    const host = await start({ 1: "7060", 9: "7044" });
    await host.scan({ to: 9 });
    host.sim(1).set({ online: false });
    assert.deepEqual(cards(await host.scan({ to: 3 })), ["dcon 9 7044"]);
  });

  it("tell at which other settings a deep scan found a module", async () => {
    const host = await start({ 1: "7060" }, true);
    assert.deepEqual((await host.scan({ to: 2 })).modules, []);
    assert.deepEqual((await host.scan({ to: 2, deep: true })).modules[0].elsewhere, [{ baudRate: 9600, checksum: true }]);
  });

  it("discover modules on any settings, say what is untried, and drop a card as soon as its address has been asked", async () => {
    const host = await start({ 1: "7060", 2: "7018", 3: "M7244" }, true);
    await host.refuses("discover", { from: 1 }, "BAD_INPUT", /no options/);
    const discover = async () => {
      await host.fetch("POST", "discover", {});
      await host.clock.advance(5000);
      await host.fetch("DELETE", "scan");
      await host.clock.advance(500);
      return (await host.get("status")) as BusStatus;
    };
    const status = await discover();
    assert.deepEqual(cards(status), ["dcon 1 7060", "dcon 2 7018", "modbus 3 M7244"]);
    const withChecksum = [{ baudRate: 9600, checksum: true }];
    assert.deepEqual(
      status.modules.map(({ elsewhere }) => elsewhere),
      [withChecksum, withChecksum, []],
    );
    assert.deepEqual([status.scan.state, status.scan.untried.map(({ kind }) => kind)], ["cancelled", ["high", "rates", "slow"]]);
    host.sim(2).set({ online: false });
    assert.deepEqual(cards(await discover()), ["dcon 1 7060", "modbus 3 M7244"]);
  });

  it("say what a scan with options leaves out", async () => {
    const host = await start({});
    assert.deepEqual((await host.scan({ to: 2 })).scan.leftOut, ["addresses", "modbus", "checksum", "rates"]);
    assert.deepEqual((await host.post("scan", { protocols: ["dcon", "modbus"], deep: true })).leftOut, []);
  });

  it("report a port that does not open as the scan's failure", async () => {
    const host = await start({});
    host.line.faults.unplug();
    const { scan } = await host.scan({});
    assert.deepEqual([scan.state, scan.problem.code], ["failed", "NOT_CONNECTED"]);
  });

  it("give frames in words, noise and Modbus as hex, and only those that are new", async () => {
    const host = await start({ 1: "7060", 2: "M7244" });
    host.line.faults.once({ kind: "junk", before: "\xfe\x81" }, "@01");
    await host.post("modules/dcon/1/live", { model: "7060", parts: ["digital"] });
    const { epoch, frames } = await host.get("traffic");
    const brief = ({ kind, text }: Frame) => `${kind} ${text}`;
    assert.deepEqual(frames.map(brief), ["sent @01", "discarded FE 81", "reply >0000"]);
    assert.equal(frames[0].meaning, "read the inputs and outputs");

    await host.post("modules/modbus/2/live", { model: "M7244" });
    const newer = await host.get(`traffic?epoch=${epoch}&since=${frames.at(-1).id}`);
    assert.match(newer.frames.map(brief).join(), /^sent 02 01 00 64 00 0C .. ..,reply 02 01 02 00 00 .. ..$/);
    assert.equal((await host.get("traffic?epoch=older&since=900")).frames.length, 5);
  });
});

describe("the panel's routes on a Modbus TCP bus", () => {
  const start = useHost();

  it("switch an output of unit 0, show the real frames, and refuse DCON", async () => {
    const host = await start({});
    const rig = new TcpRig((message) => (message.startsWith("00 01") ? "00 01 02 00 01" : message));
    host.bus = { kind: "ready", network: rig.network, simulator: undefined };
    await host.refuses("modules/dcon/1/live", {}, "BAD_CONFIG", /does not carry/);
    await host.refuses("scan", { protocols: ["dcon"] }, "BAD_CONFIG", /does not carry/);
    assert.deepEqual(rig.sent(), []);
    let answer: { error?: unknown } | undefined;
    void host.fetch("POST", "modules/modbus/0/output", { model: "M7244", channel: 0, value: true }).then((got) => (answer = got));
    while (!answer) await rig.clock.advance(1);
    assert.equal(answer.error, undefined);
    assert.equal((await host.get("traffic")).frames[0].text, "00 01 00 00 00 06 00 05 00 6C FF 00");
    assert.equal((await host.get("status")).medium, "modbus-tcp");
  });
});
