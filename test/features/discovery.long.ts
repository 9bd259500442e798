import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { BAUD_RATES } from "../../src/protocol/line";
import { Framer } from "../../src/simulator/wire/framer";
import { behindDefaults, behindLineReaders, discover, setLine } from "../support/discovery";
import { Rig } from "../support/rig";
import { rtu, Scripted, textOf } from "../support/scripted-line";
import { TcpRig } from "../support/tcp-server";

const DATA_BITS = [0, 1, 2, 3, 4, 5, 6, 7];

/** What a UART at `heardAt` makes of 8N1 bytes sent at `sentAt`, taking a byte even if its stop bit is wrong. */
function misheard(bytes: Buffer, sentAt: number, heardAt: number) {
  const bits: number[] = [];
  for (const byte of bytes) bits.push(0, ...DATA_BITS.map((bit) => (byte >> bit) & 1), 1);
  const width = sentAt / heardAt;
  const heard: number[] = [];
  for (let edge = 0; edge < bits.length; edge++) {
    const sample = (bit: number) => bits[Math.floor(edge + (bit + 0.5) * width)] ?? 1;
    if (bits[edge] === 1 || bits[edge - 1] === 0 || sample(0) === 1) continue;
    heard.push(DATA_BITS.reduce((byte, bit) => byte | (sample(bit + 1) << bit), 0));
    edge = Math.floor(edge + 9.5 * width);
  }
  return Buffer.from(heard);
}

describe("the panel's scan", function () {
  this.timeout(60_000);
  const sixteen = (model: (address: number) => string) =>
    Object.fromEntries(Array.from({ length: 16 }, (_, at) => [at + 1, model(at + 1)]));

  for (const [what, models] of Object.entries({
    "the last three": { 14: "7060", 15: "7018", 16: "M7244" },
    "16 of mixed kinds": sixteen((address) => ["7060", "7018", "M7244", "modbus:ADAM-4055"][address % 4]),
    "16 that never tell their name": sixteen(() => "7018+"),
    "15 nameless ones and a Modbus unit": sixteen((address) => (address < 16 ? "7018+" : "M7244")),
  })) {
    for (const checksum of [false, true]) {
      it(`shows ${what} within 5 s, with their checksum ${checksum ? "on" : "off"}`, async () => {
        const rig = new Rig(models, { checksum });
        const { shown } = discover(behindDefaults(rig));
        await rig.clock.advance(5000);
        assert.deepEqual(
          new Set(shown.map((each) => `${each.protocol} ${each.address} ${each.checksum}`)),
          new Set(
            rig.line.modules.map(({ address, model: { protocol } }) => `${protocol} ${address} ${protocol === "dcon" ? checksum : null}`),
          ),
        );
      });
    }
  }

  it("shows a board at 16 that answers only a read of its 8 coils within 5 s", async () => {
    const rig = new Scripted({ [rtu("10 01 00 00 00 08")]: rtu("10 01 01 41") });
    const { shown } = discover(rig);
    await rig.clock.advance(5000);
    assert.deepEqual(
      shown.map(({ protocol, address }) => [protocol, address]),
      [["modbus", 16]],
    );
  });

  it("names a module that was too slow for the first look", async () => {
    const rig = new Rig({ 1: "7060" });
    rig.line.faults.often(1, { kind: "delay", ms: 120 }, "$01M");
    const { shown, modules } = discover(rig);
    await rig.clock.advance(6500);
    assert.deepEqual([shown[0].model, shown[0].atMs < 500, modules()], [null, true, ["1 7060 9600 false"]]);
    assert.deepEqual([shown.at(-1)!.name, shown.at(-1)!.firmware], ["7060", "070920"]);
  });

  it("goes on to high addresses and other baud rates, in about the time that it foretold", async () => {
    const rig = new Rig({ 1: "7060", 2: "7044", 200: "7050", 201: "7052" });
    await setLine(rig, 2, { baudRate: 38400, checksum: true });
    await setLine(rig, 201, { baudRate: 1200 });
    const { discovery, finish, modules } = discover(rig);
    await rig.clock.advance(6500);
    const foretold = discovery.untried;
    const from = rig.clock.now();
    await finish();
    assert.deepEqual(modules(), ["1 7060 9600 false", "200 7050 9600 false", "2 7044 38400 true", "201 7052 1200 false"]);
    assert.deepEqual([foretold.map(({ kind }) => kind), discovery.untried], [["high", "rates", "slow"], []]);
    const ratio = (rig.clock.now() - from) / foretold.reduce((sum, { ms }) => sum + ms, 0);
    assert.ok(ratio > 0.8 && ratio < 1.25, `took ${ratio} times as long`);
    assert.equal((await rig.run(readDigital(rig.module(1)))).model.title, "7060");
  });

  for (const ms of [60, 75, 130, 200, 280]) {
    it(`finds modules that answer after ${ms} ms at a second look, and never at another address`, async () => {
      const rig = new Rig({ 2: "7060", 3: "7018", 16: "7044", 5: "M7244" });
      rig.line.faults.often(1, { kind: "delay", ms });
      const { shown, modules, discovery } = discover(behindDefaults(rig, "gateway"));
      await rig.clock.advance(15_000);
      assert.deepEqual(modules().sort(), ["16 7044 9600 false", "2 7060 9600 false", "3 7018 9600 false", "5 M7244 9600"]);
      for (const { address, model, protocol } of shown) {
        assert.equal(protocol, rig.sim(address).model.protocol);
        assert.ok(model === null || model === rig.sim(address).model.title, `${model} at ${address}`);
      }
      assert.deepEqual([discovery.progress.garbled, discovery.untried.map(({ kind }) => kind)], [[], ["slow", "high"]]);
    });
  }

  it("finds a module in a later pass if it is slow and its first reply is lost", async () => {
    const rig = new Rig({ 2: "7060", 200: "M7244" });
    for (const request of ["$022", "C8 03"]) rig.line.faults.once({ kind: "lose-reply" }, request);
    rig.line.faults.often(1, { kind: "delay", ms: 200 });
    const { finish, modules } = discover(behindDefaults(rig, "gateway"));
    await finish();
    assert.deepEqual(modules(), ["2 7060 9600 false", "200 M7244 9600"]);
  });

  for (const ms of [60, 110]) {
    it(`shows three modules that answer after ${ms} ms within 5 s`, async () => {
      const rig = new Rig({ 1: "7060", 2: "7018", 16: "M7244" });
      rig.line.faults.often(1, { kind: "delay", ms });
      const { modules } = discover(rig);
      await rig.clock.advance(5000);
      assert.deepEqual(modules().sort(), ["1 7060 9600 false", "16 M7244 9600", "2 7018 9600 false"]);
    });
  }

  it("finds modules that miss a command after noise, and names a slow one of them", async () => {
    const sim = new Rig({ 1: "7060", 17: "7044" });
    sim.line.faults.often(1, { kind: "delay", ms: 120 }, "$01M");
    const rig = behindLineReaders(sim);
    const { finish, modules } = discover(rig);
    await finish();
    assert.deepEqual([modules(), rig.missed], [["1 7060 9600 false", "17 7044 9600 false"], []]);
  });

  it("counts a slow module once behind a gateway whose baud rate is not the bus's", async () => {
    const rig = new Scripted({ $012: "!01400700", $01M: [null, "!017060"], $01F: "!01A2.0" }, {}, "tcp");
    const { modules } = discover(rig);
    await rig.clock.advance(10_000);
    assert.deepEqual(modules(), ["1 7060 19200 false"]);
  });

  it("does not call a module garbled that it has found with the other checksum setting", async () => {
    const rig = new Scripted({ $012B7: "?01", $012: "!01400600", $01M: "!017060", $01F: "!01A2.0" }, { checksum: true }, "tcp");
    const { finish, modules, discovery } = discover(rig);
    await finish();
    assert.deepEqual([modules(), discovery.progress.garbled], [["1 7060 9600 false"], []]);
  });

  it("sends no checksum to a module that has answered without one", async () => {
    const rig = new Rig({ 1: "7060" });
    discover(rig);
    await rig.clock.advance(5000);
    const sent = rig.sent();
    assert.deepEqual([sent.includes("$012B7"), sent.includes("$022B8")], [false, true]);
  });

  it("sends nothing that a module in either protocol or on any baud rate could take for more than a read", async () => {
    const rig = behindDefaults(new Rig({ 1: "7060", 2: "M7244" }));
    await discover(rig).finish();
    assert.equal(new Set(rig.written.map(({ baudRate }) => baudRate)).size, BAUD_RATES.length);
    for (const heardAt of BAUD_RATES) {
      const framer = new Framer();
      const heard: string[] = [];
      for (const { bytes, baudRate } of rig.written)
        framer.push(misheard(bytes, baudRate, heardAt), (frame) => heard.push(textOf(frame.bytes)));
      assert.ok(heard.includes("$FF2") && heard.includes("FF 03 00 00 00 01 91 D4"));
      const isHarmless = (text: string) => /^\$..[2MF](..)?$|^.. 0[1-4] /.test(text);
      assert.deepEqual(
        heard.filter((text) => !isHarmless(text)),
        [],
      );
    }
  });

  it("leaves polls their interval and a watchdog untripped, ends each Modbus frame's line, and keeps to the bus's baud rate", async () => {
    const sim = new Rig({ 1: "7060" });
    const rig = behindLineReaders(sim);
    const handle = rig.module(1, undefined, "poll");
    const keeper = { tripAfterMs: 700, heartbeat: false, autoReset: false, tripped: () => undefined };
    handle.module.part(Watchdog).keep(keeper, rig.network.feeder);
    assert.ok((await rig.run(operateWatchdog(handle, "status", 700))).value);
    const results: string[] = [];
    const poll = () =>
      readDigital(handle).then(
        () => "ok",
        (error) => error.code,
      );
    rig.bus.poll(500, async () => void results.push(await poll()));
    const { finish, discovery } = discover(rig);
    await finish();
    assert.ok(rig.written.some(({ text }) => text === "~013107"));
    assert.deepEqual([sim.sim(1).tripped, [...new Set(results)], discovery.spared], [false, ["ok"], ["watchdogRates"]]);
    assert.ok(results.length >= (0.98 * rig.clock.now()) / 500, `${results.length} polls in ${rig.clock.now()} ms`);
    assert.deepEqual([...new Set(rig.written.map(({ baudRate }) => baudRate))], [9600]);
    assert.deepEqual(rig.missed, []);
  });

  it("leaves a flow's Modbus unit alone on a bus with no retries", async () => {
    const rig = new Rig({ 1: "M7244", 2: "M7244" }, { retries: 0 });
    await rig.run(readDigital(rig.module(1, "M7244")));
    rig.sent();
    const { modules } = discover(rig);
    await rig.clock.advance(5000);
    assert.deepEqual([modules(), rig.sent().filter((text) => text.startsWith("01 "))], [["2 M7244 9600"], []]);
  });

  it("leaves a unit alone on such a bus before its node has read it, and says so", async () => {
    const rig = new Rig({ 1: "M7244", 2: "M7244" }, { retries: 0 });
    rig.bus.watch({ protocol: "modbus", address: 1 });
    const { modules, discovery } = discover(rig);
    await rig.clock.advance(5000);
    assert.deepEqual([modules(), rig.sent().filter((text) => text.startsWith("01 "))], [["2 M7244 9600"], []]);
    assert.deepEqual(discovery.spared, ["unitsInUse"]);
  });

  it("gives each unit behind Modbus TCP the whole timeout, and still shows unit 16 within 5 s", async () => {
    const rig = new TcpRig((message) => (/^(10|FF) /.test(message) ? `${message.slice(0, 2)} 83 02` : undefined));
    const { shown } = discover(rig);
    await rig.clock.advance(5000);
    assert.deepEqual(
      shown.map(({ address }) => address),
      [16, 255],
    );
    assert.ok(shown[0].atMs < 4600, `unit 16 after ${shown[0].atMs} ms`);
    assert.ok(rig.server.requests[1].atMs - rig.server.requests[0].atMs >= rig.settings.timeoutMs);
  });

  it("reports a garbled address once, and sends nothing more when it is stopped", async () => {
    const rig = new Scripted({ $012: "!01!0140" });
    const { discovery, owner, running } = discover(rig);
    await rig.clock.advance(30_000);
    assert.deepEqual(discovery.progress.garbled, [{ protocol: "dcon", address: 1 }]);
    rig.bus.dismiss(owner);
    rig.sent();
    await rig.fails(running, "CLOSED");
    await rig.clock.advance(5000);
    assert.deepEqual(rig.sent(), []);
  });
});
