import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { scan, type ScanOptions, type ScanProgress } from "../../src/features/scan";
import { configureModule } from "../../src/features/setup/configure";
import type { ConnectionEvents } from "../../src/transport/transport";
import { Driver, Rig } from "../support/rig";
import { Scripted } from "../support/scripted-line";

const DEFAULTS: ScanOptions = { from: 0, to: 255, protocols: ["dcon"], timeoutMs: 50, deep: false };

const start = (
  rig: Driver,
  options: Partial<ScanOptions> = {},
  owner = { closed: false },
  progress: (progress: ScanProgress) => void = () => undefined,
) => scan(rig.network, owner, { ...DEFAULTS, ...options }, progress);
const found = async (rig: Driver, options?: Partial<ScanOptions>) => (await rig.run(start(rig, options))).found;

async function openAt(rig: Rig, baudRate: number, events: ConnectionEvents) {
  const connection = await rig.line.open(events);
  await connection.setBaudRate!(baudRate);
  return connection;
}

describe("a scan", () => {
  it("covers 256 addresses at 9600 baud within 20 s, sending only $AA2, $AAM and $AAF", async () => {
    const rig = new Rig({ 1: "LM-7060D", 2: "R4060", 16: "7018+", 100: "I-7024", 255: "ADAM-4017+" });
    const modules = await found(rig);
    assert.ok(rig.clock.now() <= 20_000, `took ${rig.clock.now()} ms`);
    assert.deepEqual(modules[0], {
      protocol: "dcon",
      address: 1,
      name: "7060D",
      model: "7060D",
      firmware: "070920",
      baudRate: 9600,
      checksum: false,
    });
    assert.deepEqual(
      modules.slice(1).map(({ address, name, model, firmware }) => [address, name, model, firmware]),
      [
        [2, "4060", "R4060", "AABA5"],
        [16, null, null, "070920"],
        [100, "7024", "7024", "A2.0"],
        [255, "4017P", "4017+", "A1.0"],
      ],
    );
    assert.deepEqual(
      rig.sent().filter((text) => !/^\$..[2MF]$/.test(text)),
      [],
    );
    assert.deepEqual(
      rig.bus.statistics.modules.filter((module) => module.state === "offline"),
      [],
    );
  });

  it("finds Modbus units with reads alone, apart from DCON addresses, and never asks unit 0", async () => {
    const rig = new Rig({ 2: "M7244", 3: "7060" });
    const modules = await found(rig, { to: 4, protocols: ["modbus", "dcon"] });
    assert.deepEqual(
      modules.map(({ protocol, address, model }) => [protocol, address, model]),
      [
        ["modbus", 2, "M7244"],
        ["dcon", 3, "7060"],
      ],
    );
    assert.deepEqual(
      rig.sent().filter((text) => !/^(\$|0[1-4] 0[13] )/.test(text)),
      [],
    );
  });

  it("counts a Modbus exception as a unit", async () => {
    const rig = new Scripted({ "01 03 00 00 00 01 84 0A": "01 83 02 C0 F1" });
    const unit = { protocol: "modbus", address: 1, name: null, model: null, firmware: null, baudRate: 9600, checksum: null };
    assert.deepEqual(await found(rig, { to: 2, protocols: ["modbus"] }), [unit]);
  });

  it("gives no model for a name that the type code belies", async () => {
    const rig = new Scripted({ $012: "!010F0600", $01M: "!017044", $01F: "!01A2.0" });
    assert.deepEqual(
      (await found(rig, { from: 1, to: 1 })).map(({ name, model }) => [name, model]),
      [["7044", null]],
    );
  });

  it("does not take a bare 4060 for one that has the R4060's own commands", async () => {
    const rig = new Rig({ 1: "ADAM-4060" });
    await found(rig, { from: 1, to: 1 });
    assert.equal(rig.module(1).module.identity.lastSeen?.model?.digital?.commands, "plain");
  });

  it("finds a module in INIT mode at 0", async () => {
    const rig = new Rig({ 3: "7060" });
    rig.sim(3).set({ init: true, powerCycle: true });
    assert.deepEqual(
      (await found(rig, { to: 4 })).map((each) => each.address),
      [0],
    );
  });

  it("finds a slow module with a longer timeout, and never at another address", async () => {
    const rig = new Rig({ 2: "ADAM-4018" });
    rig.line.faults.often(1, { kind: "delay", ms: 110 });
    assert.deepEqual(await found(rig, { from: 1, to: 6 }), []);
    assert.deepEqual(
      (await found(rig, { from: 1, to: 6, timeoutMs: 150 })).map((each) => each.address),
      [2],
    );
  });

  it("finds other baud rates and the other checksum setting only when deep, and leaves the line as it was", async () => {
    const rig = new Rig({ 1: "7060", 2: "7044", 3: "7050" });
    for (const [address, line] of [
      [2, { checksum: true }],
      [3, { baudRate: 38400 }],
    ] as const) {
      rig.sim(address).set({ init: true, powerCycle: true });
      await rig.run(configureModule(rig.module(0), { address, ...line }));
      rig.sim(address).set({ init: false, powerCycle: true });
    }
    const lines = async (deep: boolean) =>
      (await found(rig, { from: 1, to: 3, deep })).map((each) => [each.address, each.baudRate, each.checksum]);
    assert.deepEqual(await lines(false), [[1, 9600, false]]);
    assert.deepEqual(await lines(true), [
      [1, 9600, false],
      [2, 9600, true],
      [3, 38400, false],
    ]);
    assert.equal((await rig.run(readDigital(rig.module(1)))).model.title, "7060");
  });

  for (const model of ["7060", "M7244"]) {
    it(`finds a lone ${model} at the last baud rate that it tries`, async () => {
      const rig = new Rig({ 1: model }, { baudRate: 115200 });
      await rig.run(rig.network.close());
      const slow = new Driver(rig.clock, { name: "slow", failsSilently: false, open: (events) => openAt(rig, 9600, events) });
      for (const [from, protocols] of [
        [0, ["dcon", "modbus"]],
        [1, [rig.sim(1).model.protocol]],
      ] as const) {
        const modules = await found(slow, { from, to: 1, protocols, deep: true });
        assert.deepEqual(
          modules.map((each) => [each.address, each.model, each.baudRate]),
          [[1, model, 115200]],
        );
      }
    });
  }

  it("tells its progress, and sends nothing more once it is cancelled", async () => {
    const rig = new Rig({ 1: "7060" });
    const owner = { closed: false };
    const steps: string[] = [];
    const scanning = start(rig, {}, owner, ({ done, total, found: modules }) => {
      owner.closed = steps.push(`${done}/${total} ${modules.length}`) === 3;
    });
    await rig.fails(scanning, "CLOSED");
    assert.deepEqual([steps, rig.sent().at(-1)], [["1/256 0", "2/256 1", "3/256 1"], "$022"]);
  });

  it("leaves running polls their interval", async () => {
    const rig = new Rig({ 200: "7060" });
    const results: string[] = [];
    const poll = () =>
      readDigital(rig.module(200, "7060", "poll")).then(
        () => "ok",
        (error) => error.code,
      );
    rig.bus.poll(250, async () => void results.push(await poll()));
    assert.deepEqual(
      (await found(rig)).map((each) => each.address),
      [200],
    );
    assert.deepEqual([...new Set(results)], ["ok"]);
    assert.ok(results.length >= Math.floor(rig.clock.now() / 250), `${results.length} polls in ${rig.clock.now()} ms`);
  });
});
