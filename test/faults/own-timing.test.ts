import assert from "node:assert/strict";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital, readSample, sampleAll } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { Rest } from "../../src/features/points/rest";
import { writePoints } from "../../src/features/points/write";
import { scan } from "../../src/features/scan";
import { leastTripAfterMs } from "../../src/features/watchdog/least-trip-time";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { parseMap } from "../../src/maps/parse-map";
import { planWrites } from "../../src/maps/write-plan";
import { Handle } from "../../src/modules/handle";
import { SerialTransport } from "../../src/transport/serial";
import type { Transport } from "../../src/transport/transport";
import { input, setting } from "../../src/values";
import { discover } from "../support/discovery";
import { SerialEnd } from "../support/far-ends";
import { ListedRig, type OnLine, type Row } from "../support/listed-rig";
import { channel } from "../support/rig";
import { Lockstep } from "../support/wired-rig";
import { endOf } from "./cabinet";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const POINTS = [0, 10, 20].map((start) => ({ name: `p${start}`, start }));
const SENSOR = { name: "sensor", address: 5, model: "modbus", timeout: 1000, baudRate: 4800 };
const PUMP = { name: "pump", address: 1, model: "LM-7060" };
const unit = (address: number, baudRate?: number): OnLine => ({ address, points: POINTS, baudRate });

/** A relay module, and the sensor that takes 800 ms at 4800 baud. */
function withSensor(more: OnLine[] = [], rows: Row[] = [], link?: Transport) {
  const rig = new ListedRig([{ address: 1, model: "LM-7060" }, unit(5, 4800), ...more], [PUMP, SENSOR, ...rows], {}, link);
  rig.sim(1).set({ replyDelay: 800 });
  return rig;
}

/** Gives the times of the values. */
function poll(rig: ListedRig, name: string, intervalMs: number, starts = [0]) {
  const times: number[] = [];
  const device = rig.device(name, "poll");
  const read = async () => {
    for (const start of starts) await WORDS.read(device, 3, start, 1);
    times.push(rig.clock.now());
  };
  rig.bus.poll(intervalMs, () => read().catch(() => undefined), device.caller.owner);
  return times;
}

function arm(rig: ListedRig, name: string, tripAfterMs: number) {
  rig
    .device(name)
    .module.part(Watchdog)
    .keep({ tripAfterMs, heartbeat: false, autoReset: false, tripped: () => undefined }, rig.network.feeder);
  rig.bus.poll(1000, () => endOf(operateWatchdog(rig.device(name, "poll"), "watch", tripAfterMs)).then(() => undefined));
}

const longestGap = (times: number[]) => Math.max(...times.slice(1).map((time, index) => time - times[index]!));

describe("a mixed line", () => {
  const mixedLine = (link?: Transport) =>
    withSensor(
      [unit(2), unit(3), unit(4)],
      ["meter", "drive", "dying"].map((name, index) => ({ name, address: 2 + index, model: "modbus", pause: index ? "" : 200 })),
      link,
    );

  async function holdsThroughDeath(rig: ListedRig, diesAtMs: number, lengthMs: number) {
    arm(rig, "pump", leastTripAfterMs(rig.bus.settings));
    const [sensor, , meter] = [poll(rig, "sensor", 5000), poll(rig, "dying", 1000), poll(rig, "meter", 1000, [0, 10, 20])];
    const drive = poll(rig, "drive", 250);
    let [repliedAt, early] = [-Infinity, 0];
    rig.line.observe((event) => {
      if (event.kind === "reply" && event.text.startsWith("02 ")) repliedAt = event.atMs;
      if (event.kind === "request" && event.text.startsWith("02 ") && event.startMs - repliedAt < 199.99) early++;
    });
    rig.clock.after(diesAtMs, () => rig.sim(4).set({ online: false }));
    await rig.clock.advance(lengthMs);
    assert.ok(longestGap(drive) < 1600, `the drive waited ${longestGap(drive)} ms, with a death at ${diesAtMs} ms`);
    assert.deepEqual([rig.sim(0).tripped, early, sensor.length], [false, 0, Math.ceil(lengthMs / 5000)]);
    assert.equal((await rig.run(operateWatchdog(rig.device("pump"), "status", 0))).value.enabled, true);
    assert.ok(meter.length >= (0.65 * lengthMs) / 1000, `${meter.length} readings of the meter`);
  }

  it("keeps a drive polled, a watchdog fed and a meter's pause, whenever another unit dies", async () => {
    for (let diesAtMs = 3000; diesAtMs <= 5200; diesAtMs += 275) await holdsThroughDeath(mixedLine(), diesAtMs, 22_000);
  });

  it("does so on a pseudo-terminal whose devices hear only their own baud rate", async () => {
    const far = Object.assign(new SerialEnd(), { followsBaudRate: true });
    await far.plugIn();
    const link = new Lockstep(new SerialTransport(far.config.path, DEFAULT_SETTINGS, "test"), far);
    const rig = mixedLine(link);
    rig.clock.busy = () => link.busy;
    try {
      await far.serve(rig.line);
      await holdsThroughDeath(rig, 4100, 12_000);
      // The same sensor without its own baud rate, to show that the terminal tells the two apart.
      const deaf = rig.network.modules.at({ protocol: "modbus", address: 5, tuning: { baudRate: 9600, checksum: false } });
      await rig.fails(WORDS.read(new Handle(rig.network.modules, deaf, rig.device("sensor").caller), 3, 0, 1), "TIMEOUT");
    } finally {
      await rig.run(rig.network.close());
      await far.dispose();
    }
  });
});

describe("a watchdog beside a device with its own timing", () => {
  it("needs a time that outlasts that device's timeout, and the error names the device", () => {
    const rig = withSensor();
    assert.throws(
      () => arm(rig, "pump", 1500),
      /timeout of 1000 ms, which Modbus unit 5 \(05h\) has at 4800 baud. Raise tripAfter to 1900/,
    );
  });

  it("is not held to the timeout of one that is not fitted", () => {
    assert.equal(leastTripAfterMs(new ListedRig([], [{ ...SENSOR, fitted: false }]).bus.settings), 600);
  });

  it("is fed at each baud rate and checksum setting, and holds at the least time while the slowest device is dead", async () => {
    const tunings = [{}, { baudRate: 1200 }, { checksum: true }, { baudRate: 19200, checksum: true }];
    const modules = tunings.map((tuning, index) => ({ address: index + 1, model: "LM-7060", ...tuning }));
    const rig = new ListedRig(modules, [...modules.map((each) => ({ ...each, name: `relay ${each.address}` })), SENSOR]);
    for (const { address } of modules) arm(rig, `relay ${address}`, leastTripAfterMs(rig.bus.settings));
    poll(rig, "sensor", 700);
    await rig.clock.advance(40_000);
    for (const [index, { address }] of modules.entries()) {
      assert.equal(rig.sim(index).tripped, false);
      assert.equal((await rig.run(operateWatchdog(rig.device(`relay ${address}`), "status", 0))).value.enabled, true);
    }
  });
});

describe("broadcasts on a line with several tunings", () => {
  it("make each DCON module take a sample", async () => {
    const own = { baudRate: 4800, checksum: true };
    const rig = new ListedRig([PUMP, { ...PUMP, address: 2, ...own }], [PUMP, { name: "far", address: 2, ...own }]);
    await rig.run(sampleAll(rig.bus, rig.device("pump").caller));
    for (const name of ["pump", "far"]) assert.equal((await rig.run(readSample(rig.device(name), () => true))).value.fresh, true);
  });

  it("reach each Modbus unit, and wait for pauses that polls would renew for ever", async () => {
    const units = [{ baudRate: 4800 }, {}].map((tuning, index) => ({ address: index + 1, model: "M7244", ...tuning }));
    const rig = new ListedRig(
      units,
      units.map((each) => ({ ...each, name: `unit ${each.address}`, pause: 300 })),
    );
    for (const name of ["unit 1", "unit 2"]) rig.bus.poll(50, () => readDigital(rig.device(name, "poll")).then(() => undefined));
    await rig.clock.advance(1000);
    await rig.run(COIL_CELLS.write(rig.unit(0), 108, true));
    await rig.clock.advance(100);
    assert.deepEqual(rig.switched, ["1 1000", "2 1000"]);
    const at = rig.requests.findIndex(({ text }) => text.startsWith("00 05"));
    assert.ok(rig.requests[at]!.startMs - rig.requests[at - 1]!.atMs >= 300);
  });

  it("leave room for the feeds between them", async () => {
    const units = [4800, 19200].map((baudRate, index) => ({ name: `unit ${index}`, address: index + 2, model: "modbus", baudRate }));
    const rig = new ListedRig([PUMP], [PUMP, ...units]);
    arm(rig, "pump", leastTripAfterMs(rig.bus.settings));
    await rig.clock.advance(500);
    const map = parseMap({ points: POINTS.map((point) => ({ ...point, writable: true })) });
    await rig.run(writePoints(rig.unit(0), map, planWrites(map.points, { p0: 1, p10: 1, p20: 1 }, input("msg.payload"))));
    await rig.clock.advance(500);
    assert.equal(rig.sim(0).tripped, false);
  });

  it("wait for the pause after a unit's check, and are not passed by a later off meanwhile", async () => {
    const units = [1, 2].map((address) => ({ address, model: "M7244" }));
    const rig = new ListedRig(units, [{ ...units[0], name: "checked", pause: 300, keep: { powerOn: [false, false, false, false] } }]);
    await rig.run(Promise.all([COIL_CELLS.write(rig.unit(0), 108, true), COIL_CELLS.write(rig.unit(2), 108, false)]));
    const at = rig.requests.findIndex(({ text }) => text.startsWith("00 05"));
    assert.ok(rig.requests[at]!.startMs - rig.requests.findLast(({ text }) => text.startsWith("01"))!.atMs >= 300);
    assert.deepEqual(rig.switched, ["1 1000", "2 1000", "2 0000"]);
  });
});

describe("a pulse", () => {
  const lengthOf = ({ requests }: ListedRig) => {
    const [on, off] = ["#011001", "#011000"].map((frame) => requests.find(({ text }) => text === frame)!.atMs);
    return off! - on!;
  };

  it("ends on time, whenever a slow device's poll falls due in it", async () => {
    for (let afterMs = 0; afterMs < 300; afterMs += 50) {
      const rig = withSensor();
      await rig.run(writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 300 }));
      await rig.clock.advance(afterMs);
      await rig.run(WORDS.read(rig.device("sensor", "poll"), 3, 0, 1));
      assert.ok(lengthOf(rig) < 330, `${lengthOf(rig)} ms, with a poll after ${afterMs} ms`);
    }
  });

  it("is not kept on by the pause after a poll of its own module", async () => {
    const rig = new ListedRig([PUMP], [{ ...PUMP, pause: 200 }]);
    rig.bus.poll(50, () => readDigital(rig.device("pump", "poll")).then(() => undefined));
    await rig.run(writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 300 }));
    await rig.clock.advance(1000);
    assert.ok(lengthOf(rig) < 330, `${lengthOf(rig)} ms`);
  });

  it("that is renewed again and again does not starve the slow device", async () => {
    const rig = withSensor();
    const values = poll(rig, "sensor", 3000);
    rig.bus.poll(300, () => writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 900 }).then(() => undefined));
    await rig.clock.advance(30_000);
    assert.ok(values.length >= 9, `${values.length} values`);
  });
});

describe("an off that waits for its module's pause", () => {
  for (const on of [true, false]) {
    it(`is passed by no ${on ? "on" : "off"} for another module`, async () => {
      const rig = new ListedRig([PUMP, { ...PUMP, address: 2 }], [{ ...PUMP, pause: 200 }]);
      await rig.run(Promise.all([readDigital(rig.module(2)), writeDigital(rig.device("pump"), channel(0), true)]));
      rig.sent();
      await rig.run(Promise.all([writeDigital(rig.device("pump"), channel(0), false), writeDigital(rig.module(2), channel(0), on)]));
      assert.deepEqual(rig.sent(), ["#011000", `#02100${Number(on)}`]);
    });
  }
});

describe("a slow device", () => {
  it("is found within 20 s when it is first powered long after the start, on a busy line", async () => {
    const rig = withSensor([unit(3)], [{ name: "drive", address: 3, model: "modbus" }]);
    rig.sim(1).set({ online: false });
    const [values, drive] = [poll(rig, "sensor", 1000), poll(rig, "drive", 100)];
    await rig.clock.advance(40_000);
    rig.sim(1).set({ online: true });
    await rig.clock.advance(20_000);
    assert.ok(values.length > 0 && longestGap(drive) < 1800, `${values.length} values; the drive waited ${longestGap(drive)} ms`);
  });

  it("is said to be late, with its own timeout to raise, though the port moves on to another baud rate", async () => {
    const rig = withSensor([unit(3)], [{ name: "drive", address: 3, model: "modbus" }]);
    await rig.relist([
      { ...SENSOR, timeout: 600 },
      { name: "drive", address: 3, model: "modbus" },
    ]);
    poll(rig, "drive", 100);
    await rig.fails(
      WORDS.read(rig.device("sensor"), 3, 0, 1),
      "TIMEOUT",
      /came late, after the timeout of 600 ms. Raise its timeout in the bus's list/,
    );
  });

  it("never has a late reply taken for that of a module at another baud rate, or of its own next request", async () => {
    for (let lateMs = 250; lateMs <= 1500; lateMs += 50) {
      const modules = [{ baudRate: 4800 }, {}].map((tuning, index) => ({ address: index + 1, model: "I-7017", ...tuning }));
      const rig = new ListedRig(
        modules,
        modules.map((each) => ({ ...each, name: `input ${each.address}` })),
      );
      modules.forEach(({ address }, index) => rig.sim(index).set({ analog: [address, address + 0.5] }));
      const read = (address: number, at: number) =>
        readAnalog(rig.device(`input ${address}`), channel(at)).then(
          ({ value }) => assert.equal(value[0]!.value, address + at / 2, `with a reply ${lateMs} ms late`),
          (error) => assert.equal(error.code, "TIMEOUT"),
        );
      await rig.run(Promise.all([read(1, 0), read(2, 0)]));
      rig.line.faults.once({ kind: "delay", ms: lateMs }, "#01");
      for (const [address, at] of [
        [1, 0],
        [2, 1],
        [1, 1],
        [2, 0],
        [1, 0],
      ])
        await rig.run(read(address!, at!));
    }
  });

  it("is found by a scan and by a discovery on its own settings, while one that is not fitted is not asked", async () => {
    const rig = withSensor([{ address: 2, model: "LM-7060" }], [{ name: "spare", address: 2, fitted: false }]);
    const options = { from: 1, to: 5, protocols: ["dcon", "modbus"], timeoutMs: 50, deep: false } as const;
    const { found } = await rig.run(scan(rig.network, { closed: false }, options, () => undefined));
    assert.deepEqual(found.map(({ address, baudRate }) => `${address} ${baudRate}`).sort(), ["1 9600", "5 4800"]);
    const { modules, owner } = discover(rig);
    await rig.clock.advance(10_000);
    rig.bus.dismiss(owner);
    assert.deepEqual(modules(), ["5  4800", "1 7060 9600 false"]);
    assert.deepEqual(
      rig.sent().filter((text) => text.startsWith("$02")),
      [],
    );
  });
});

describe("a switch-off that is owed through a deploy", () => {
  /** Module 0 has a pulse on and is out of reach. Module 1 has its address on other settings, with that output on for good. */
  async function owing(before: Row, other: Row) {
    const rig = new ListedRig(
      [
        { ...PUMP, ...before },
        { ...PUMP, ...other, keep: { powerOn: [true] } },
      ],
      [{ ...PUMP, ...before }],
    );
    await rig.run(writeDigital(rig.device("pump"), channel(0), true, { lengthMs: 60_000 }));
    rig.sim(0).set({ online: false });
    return rig;
  }
  const outputs = (rig: ListedRig) => [rig.sim(0).outputs[0], rig.sim(1).outputs[0]];

  const CHANGES: [string, Row, Row, Row[]][] = [
    ["another baud rate", { baudRate: 4800 }, { baudRate: 19200 }, [{ ...PUMP, baudRate: 19200 }]],
    ["another checksum setting", {}, { checksum: true }, [{ ...PUMP, checksum: true }]],
    ["no row", { baudRate: 4800, checksum: true }, {}, []],
    ["another address", {}, { address: 2 }, [{ ...PUMP, address: 2 }]],
    ["a bad row", { baudRate: 4800 }, {}, [{ ...PUMP, baudRate: "fast" }]],
    ["a row that is not fitted", { baudRate: 4800 }, {}, [{ ...PUMP, baudRate: 4800, fitted: false }]],
  ];

  for (const [what, before, other, rows] of CHANGES) {
    it(`goes where its on went, also after a second deploy, when the device gets ${what}`, async () => {
      const rig = await owing(before, other);
      await rig.relist(rows);
      await rig.clock.advance(5000);
      await rig.relist(rows);
      rig.sim(0).set({ online: true });
      await rig.clock.advance(10_000);
      assert.deepEqual([outputs(rig), rig.network.handover.switchOffs], [[false, true], []]);
    });
  }

  it("does not hold up the module on the new settings, whose write to that output ends it", async () => {
    const rig = await owing({ baudRate: 4800 }, {});
    await rig.relist([PUMP]);
    await rig.clock.advance(5000);
    await rig.run(writeDigital(rig.device("pump"), channel(1), true));
    assert.deepEqual([rig.network.handover.switchOffs.length, rig.bus.statistics.modules.map(({ state }) => state)], [1, ["online"]]);
    await rig.run(writeDigital(rig.device("pump"), channel(0), false));
    assert.equal(rig.network.handover.switchOffs.length, 0);
  });

  it("is ended by a write of its coil or register on the new settings too", async () => {
    const points = [{ name: "speed", start: 0, writable: true }];
    const row = { name: "drive", address: 3, model: "modbus" };
    const rig = new ListedRig([{ address: 3, points }], [{ ...row, baudRate: 4800 }]);
    new Rest(parseMap({ points }), { speed: 0 }, setting("rest")).follow(rig.device("drive").module, { lengthMs: 1000 })([]);
    await rig.relist([row]);
    await rig.clock.advance(10_000);
    await rig.run(WORDS.write(rig.device("drive"), 0, 25));
    assert.deepEqual(rig.network.handover.switchOffs, []);
  });
});

describe("a module's statistics", () => {
  it("count retries and outages, keep the last error, and outlive a deploy", async () => {
    const rig = new ListedRig([PUMP], [PUMP]);
    const [read, figures] = [() => readDigital(rig.device("pump")), () => rig.bus.statistics.modules[0]!];
    const startedAt = Date.now();
    rig.line.faults.once({ kind: "lose-reply" });
    await rig.run(read());
    assert.deepEqual([figures().name, figures().retries, figures().outages, figures().lastError], ["pump", 1, 0, null]);
    rig.sim(0).set({ online: false });
    for (let count = 0; count < 2; count++) await rig.fails(read(), "TIMEOUT");
    const before = figures();
    assert.deepEqual([before.state, before.outages, before.lastError?.code], ["offline", 1, "TIMEOUT"]);
    assert.ok(before.since! >= startedAt && before.lastError!.at >= startedAt);
    await rig.redeploy();
    assert.deepEqual(figures(), { ...before, state: "unknown" });
    await rig.fails(read(), "TIMEOUT");
    assert.deepEqual([figures().state, figures().outages, figures().since], ["offline", 1, before.since]);
  });
});
