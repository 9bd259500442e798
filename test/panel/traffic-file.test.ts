import assert from "node:assert/strict";
import { version } from "../../package.json";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import { replay } from "../support/replay";
import { channel, type Driver } from "../support/rig";
import { mbap, TcpRig } from "../support/tcp-server";
import { valueOf } from "../support/transcript";
import { Handle } from "../../src/modules/handle";
import { findModel } from "../../src/catalog/lookup";
import { useHost } from "./host";

type Line = Pick<Driver, "network">;

function moduleOn({ network: { modules } }: Line, address: number, name?: string) {
  const model = name === undefined ? undefined : findModel(name);
  const caller = { owner: { closed: false }, urgency: "message" } as const;
  return new Handle(modules, modules.at({ protocol: model?.protocol ?? "dcon", address }), caller, model);
}

const readAll = async (line: Line) => ({
  relays: await valueOf(readDigital(moduleOn(line, 1))),
  temperatures: (await valueOf(readAnalog(moduleOn(line, 2), channel("all")))).map(({ value }) => value),
  unit: await valueOf(readDigital(moduleOn(line, 3, "M7244"))),
});

describe("saved traffic", () => {
  const start = useHost();

  async function record() {
    const host = await start({ 1: "7060", 2: "7018", 3: "M7244" });
    host.sim(1).set({ inputs: [true, false, true, false] });
    host.sim(2).set({ analog: [21.5, null] });
    host.sim(3).set({ inputs: [false, true] });
    host.line.faults.once({ kind: "junk", before: '\xfe\x81";\r' }, "@01");
    host.line.faults.once({ kind: "lose-reply" }, "#02");
    host.network.bus.hold();
    const values = await host.wait(readAll(host));
    host.sent();
    const { name, text } = await host.get("traffic-file");
    assert.deepEqual(host.sent(), []);
    return { values, name, text: text as string };
  }

  it("shows Modbus ASCII as text, and saves it so that it can be replayed", async () => {
    const host = await start({ 3: "M7244" }, false, "ascii");
    await host.redeploy({ modbusFraming: "ascii", dataBits: 7 });
    const read = (line: Line) => valueOf(readDigital(moduleOn(line, 3, "M7244")));
    host.network.bus.hold();
    const values = await host.wait(read(host));
    assert.equal((await host.get("traffic")).frames[0].text, ":03010064000C8C");
    const { text } = await host.get("traffic-file");
    assert.match(text, /sent +":03010064000C8C\\r\\n"/);
    assert.deepEqual(await replay(text, read), values);
  });

  it("has the versions, the settings, the modules and the frames as plain text", async () => {
    const { name, text } = await record();
    assert.match(name, /^dcon-traffic-[\dT-]+\.txt$/);
    const lines = text.split("\n");
    for (const line of [`node-red-contrib-dcon: ${version}`, "node-red: 4.1.0", "medium: serial", "baudRate: 9600", "checksum: false"]) {
      assert.ok(lines.includes(line), line);
    }
    assert.match(text, /^module: .*"address":2,"model":"7018"/m);
    assert.match(text, /^ +[\d.]+ +sent +"@01\\r" +; Module 1 \(01h\): read the inputs and outputs$/m);
    assert.match(text, /^ +[\d.]+ +sent +03 01 00 64 00 0C .. .. +; Modbus unit 3/m);
  });

  it("tells of an adapter that holds replies back, but not of its name", async () => {
    const host = await start({});
    const open = host.line.open.bind(host.line);
    const highLatency = () => ({ ms: 16, file: "ttyUSB0/latency_timer", lowLatency: false });
    host.line.open = async (events) => Object.assign(await open(events), { highLatency });
    assert.doesNotMatch((await host.get("traffic-file")).text, /latency/i);
    host.network.bus.hold();
    await host.clock.advance(10);
    const { text } = await host.get("traffic-file");
    assert.match(text, /^adapterLatencyMs: 16\nlowLatency: false$/m);
    assert.doesNotMatch(text, /ttyUSB0/);
  });

  it("gives the same values when it is replayed, noise and a lost reply included", async () => {
    const { values, text } = await record();
    assert.deepEqual(
      [values.relays.inputs, values.temperatures.slice(0, 2)],
      [
        [true, false, true, false],
        [21.5, null],
      ],
    );
    assert.match(text, / discarded +FE 81[^]* silence /);
    assert.deepEqual(await replay(text, readAll), values);
    assert.deepEqual(await replay(text.replaceAll("\n", "\r\n"), readAll), values);
    assert.deepEqual((await replay(text.replace('">0005', '">0008'), readAll)).relays.inputs, [false, false, false, true]);
  });

  it("fails a replay in which a request differs, is missing or is extra", async () => {
    const { text } = await record();
    await assert.rejects(replay(text.replace('"@01\\r"', '"$016\\r"'), readAll), /The driver sent @01 where line \d+ has \$016/);
    await assert.rejects(
      replay(text, (driver) => readDigital(driver.module(1))),
      /the driver never sent \$022/,
    );
    await assert.rejects(
      replay(text, (driver) => readAll(driver).then(() => readAll(driver))),
      /where the file has ended/,
    );
  });

  it("replays damaged and cut replies of both protocols", async () => {
    const host = await start({ 1: "7060", 2: "7018", 3: "M7244" });
    host.line.faults.once({ kind: "truncate", keep: 20 }, "#02");
    host.line.faults.once({ kind: "flip-bit", bit: 26 }, "03 01");
    host.network.bus.hold();
    const values = await host.wait(readAll(host));
    const { text } = await host.get("traffic-file");
    assert.match(text, /; an unfinished frame[^]*; failed its checksum/);
    assert.deepEqual(await replay(text, readAll), values);
  });

  it("replays a late reply before what followed it, though the driver asks again sooner", async () => {
    const host = await start({ 1: "7060" });
    host.network.bus.hold();
    const read = (line: Line) => valueOf(readDigital(moduleOn(line, 1, "7060")));
    await host.wait(read(host));
    host.line.faults.once({ kind: "delay", ms: 1500 }, "@01");
    await assert.rejects(host.wait(read(host)), { code: "TIMEOUT" });
    await host.clock.advance(2000);
    host.sim(1).set({ inputs: [true, false, false, false] });
    const readOften = async (line: Line) => {
      const inputs = [];
      while (inputs.length < 80) inputs.push((await read(line)).inputs);
      return inputs;
    };
    const last = await host.wait(readOften(host));
    const { text } = await host.get("traffic-file");
    const again = async (driver: Driver) => {
      await read(driver);
      await assert.rejects(read(driver), { code: "TIMEOUT" });
      return readOften(driver);
    };
    assert.deepEqual(await replay(text, again), last);
  });

  it("replays a reply as one in time, though Node-RED had stalled before it read it", async () => {
    const { values, text } = await record();
    const stalled = text.replace(/^ +([\d.]+)(?= +reply +">0005)/m, (_, ms) => String(Number(ms) + 900));
    assert.notEqual(stalled, text);
    assert.deepEqual(await replay(stalled, readAll), values);
  });

  it("tells at which other baud rate a scan sent a frame", async () => {
    const host = await start({});
    await host.scan({ from: 1, to: 1, deep: true });
    const { text } = await host.get("traffic-file");
    assert.match(text, /"\$012\\r" .*: read the configuration\n[^]*"\$012\\r" .*: read the configuration, at 19200 baud\n/);
  });

  it("replays a timeout, a late reply and a broken stream on Modbus TCP", async () => {
    const host = await start({});
    let requests = 0;
    const rig: TcpRig = new TcpRig((_, transaction) => {
      if (++requests === 1) return void rig.server.say(mbap(transaction, "03 01 02 0F 00"), 302);
      return requests === 3 ? Buffer.from("HTTP/1.1 400") : `03 01 02 0${requests} 00`;
    });
    host.bus = { kind: "ready", network: rig.network, simulator: undefined };
    const read = (driver: Driver) => valueOf(readDigital(driver.module(3, "M7244")));
    const twice = async (driver: Driver) => [await read(driver), await read(driver)];
    const values = await rig.run(twice(rig));
    const { text } = await host.get("traffic-file");
    assert.match(text, / silence [^]*; a late reply[^]* discarded +48 54 54 50/);
    assert.deepEqual(await replay(text, twice), values);
  });

  it("replays Modbus TCP from the midst of its transaction ids", async () => {
    const host = await start({});
    let polls = 0;
    const rig = new TcpRig(() => `03 01 02 0${++polls} 00`);
    host.bus = { kind: "ready", network: rig.network, simulator: undefined };
    const read = (driver: Driver) => valueOf(readDigital(driver.module(3, "M7244")));
    await rig.run(read(rig));
    const second = await rig.run(read(rig));
    const { text } = await host.get("traffic-file");
    assert.deepEqual(await replay(text.replace(/^.* sent .*\n/m, ""), read), second);
  });
});
