import assert from "node:assert/strict";
import { readAnalog } from "../../src/features/analog/read";
import { readCounters } from "../../src/features/counter/counter";
import { Tallies } from "../../src/features/counter/tallies";
import { Tally } from "../../src/features/counter/tally";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS } from "../../src/features/modbus";
import { scan } from "../../src/features/scan";
import { findModel } from "../../src/catalog/lookup";
import { SimulatedLine } from "../../src/simulator";
import { channel, Driver, Rig } from "../support/rig";
import { rtu, Scripted } from "../support/scripted-line";
import { bits } from "../support/transcript";

const PULSE = { lengthMs: 1000 };
const ignore = () => undefined;

for (const [model, last, coil] of [
  ["M-7060", 3, 3],
  ["M-7067", 6, 6],
  ["modbus:ADAM-4055", 7, 23],
  ["modbus:32DO@16:reversed", 31, 47],
] as const) {
  describe(`a pulse on a ${model}`, () => {
    let rig: Rig;
    const isOnAfter = async (ms: number) => (await rig.clock.advance(ms), rig.sim(1).outputs[last]);
    beforeEach(async () => {
      rig = new Rig({ 1: model });
      await rig.run(writeDigital(rig.module(1, model), channel(last), true, PULSE));
    });

    it("ends in time", async () => assert.deepEqual([await isOnAfter(900), await isOnAfter(200)], [true, false]));

    it("ends once a module that died is back, a redeploy later", async () => {
      rig.sim(1).set({ online: false });
      await rig.clock.advance(20_000);
      await rig.redeploy();
      assert.equal(await isOnAfter(20_000), true);
      rig.sim(1).set({ online: true });
      assert.equal(await isOnAfter(10_000), false);
    });

    it("ends on a module that hears but cannot be heard", async () => {
      rig.line.faults.often(1, { kind: "lose-reply" });
      await rig.run(readDigital(rig.module(1, model)).catch(ignore));
      assert.equal(await isOnAfter(3000), false);
    });

    it("is replaced by the coil node's write to its coil", async () => {
      await rig.run(COIL_CELLS.write(rig.unit(1), coil, true));
      assert.equal(await isOnAfter(5000), true);
    });

    it("outlasts the coil node's write to the next coil", async () => {
      await rig.run(COIL_CELLS.write(rig.unit(1), coil - 1, true));
      assert.equal(await isOnAfter(5000), false);
    });
  });
}

describe("a pulse on a board", () => {
  it("outlasts a write to the same channel of another model on its unit", async () => {
    const rig = new Rig({ 1: "modbus:16DO" });
    await rig.run(writeDigital(rig.module(1, "modbus:8DO"), channel(0), true, PULSE));
    await rig.run(writeDigital(rig.module(1, "modbus:8DO@8"), channel(0), true));
    await rig.clock.advance(2000);
    assert.deepEqual(rig.sim(1).outputs, bits("0000000010000000"));
  });

  it("outlasts a list from the coil node, whose bytes the board reverses", async () => {
    const rig = new Rig({ 1: "modbus:16DO:reversed" });
    await rig.run(writeDigital(rig.module(1, "modbus:16DO:reversed"), channel(0), true, PULSE));
    await rig.run(COIL_CELLS.write(rig.unit(1), 0, bits("0000000010000000")));
    await rig.clock.advance(2000);
    assert.equal(rig.sim(1).outputs[0], false);
  });
});

describe("a board that answers only a read of all 8 coils, and writes", () => {
  const [READ, ON, OFF] = ["FF 01 00 00 00 08", "FF 05 00 00 FF 00", "FF 05 00 00 00 00"].map(rtu);
  const ANSWERS = { [READ]: rtu("FF 01 01 41"), [ON]: ON, [OFF]: OFF };
  const read = async (rig: Driver) => (await readDigital(rig.module(255, "modbus:8DO", "poll"))).value.outputs;

  for (const link of ["serial", "tcp"] as const) {
    it(`is read after a lost reply, over ${link}`, async () => {
      const rig = new Scripted({ ...ANSWERS, [READ]: [null, ANSWERS[READ]] }, {}, link);
      for (let count = 0; count < 5; count++) assert.deepEqual(await rig.run(read(rig)), bits("10000010"));
      assert.deepEqual(new Set(rig.sent().filter((frame) => frame.startsWith("FF 01"))), new Set([READ]));
    });

    for (const pulsing of [false, true]) {
      it(`is found again after it died${pulsing ? " in a pulse" : ""}, over ${link}`, async () => {
        const rig = new Scripted({ ...ANSWERS }, {}, link);
        const poll = async (seconds: number) => {
          const results: (boolean[] | undefined)[] = [];
          for (let count = 0; count < seconds; count++)
            results.push((await rig.clock.advance(1000), await rig.run(read(rig).catch(ignore))));
          return results;
        };
        const reports: unknown[] = [];
        const report = (error?: unknown) => reports.push(error === undefined);
        await rig.run(writeDigital(rig.module(255, "modbus:8DO"), channel(0), true, pulsing ? { ...PULSE, report } : undefined));
        Object.assign(rig.line.script, { [READ]: null, [ON]: null, [OFF]: null });
        await poll(60);
        assert.equal(rig.bus.station({ protocol: "modbus", address: 255 }).state, "offline");
        Object.assign(rig.line.script, ANSWERS);
        assert.deepEqual((await poll(20)).slice(-5), Array(5).fill(bits("10000010")));
        assert.deepEqual(reports, pulsing ? [false, true] : []);
      });
    }
  }
});

describe("a board's registers, which may clear on reading", () => {
  const READERS = {
    "dio-read": (rig: Driver) => readDigital(rig.module(1, "modbus:8DO")),
    coil: (rig: Driver) => COIL_CELLS.read(rig.unit(1), 1, 0, 8),
  };
  for (const [node, read] of Object.entries(READERS)) {
    it(`are not read by the fences and probes of the ${node} node, with no retries`, async () => {
      const rig = new Scripted({}, { retries: 0 });
      rig.unit(1).module.claim(findModel("modbus:8DO")!);
      for (let count = 0; count < 10; count++) await Promise.all([read(rig).catch(ignore), rig.clock.advance(2000)]);
      const others = rig.sent().filter((frame) => !frame.startsWith("01 01 00 00 00 08"));
      assert.deepEqual([...new Set(others.map((frame) => frame.slice(6, 8)))], ["FF"]);
    });
  }
});

describe("an ADAM that is swapped", () => {
  const MODEL = "modbus:ADAM-4055";

  function withSpare(first: string, spare: string) {
    const { clock, settings } = new Rig({});
    const modules = [first, spare].map((name) => ({ address: 1, model: findModel(name)! }));
    const line = new SimulatedLine({ clock, line: settings, checksum: false, modules, lively: false });
    const fit = (index?: number) => line.modules.forEach((module, each) => module.set({ online: each === index }));
    const sent: string[] = [];
    line.observe((event) => event.kind === "request" && sent.push(event.text));
    fit(0);
    const rig = new Driver(clock, line);
    const switchOn = (pulse?: typeof PULSE) => writeDigital(rig.module(1, MODEL), channel(0), true, pulse);
    return { rig, line, fit, switchOn, writes: () => sent.splice(0).filter((frame) => frame.startsWith("01 05")) };
  }

  for (const spare of ["modbus:ADAM-4068", "modbus:32DO"]) {
    it(`for a ${spare} during a pulse gets no write once it has answered, and its switch-off when it is back`, async () => {
      const { rig, line, fit, switchOn, writes } = withSpare(MODEL, spare);
      await rig.run(switchOn(PULSE));
      fit();
      await rig.fails(readDigital(rig.module(1, MODEL)), "TIMEOUT");
      await rig.clock.advance(10_000);
      fit(1);
      await rig.clock.advance(10_000);
      writes();
      await rig.fails(switchOn(), "BAD_CONFIG");
      await rig.redeploy();
      await rig.clock.advance(10_000);
      assert.deepEqual([writes(), line.modules[1].outputs.includes(true)], [[], false]);
      fit(0);
      await rig.clock.advance(10_000);
      assert.equal(line.modules[0].outputs[0], false);
    });
  }

  it("is switched off but not on while its name cannot be heard", async () => {
    const { rig, line, switchOn, writes } = withSpare(MODEL, "modbus:ADAM-4068");
    await rig.run(switchOn());
    line.faults.often(1, { kind: "lose-reply" });
    await rig.fails(readDigital(rig.module(1, MODEL)), "TIMEOUT");
    writes();
    await rig.fails(switchOn(), "TIMEOUT");
    assert.deepEqual(writes(), []);
    await rig.fails(writeDigital(rig.module(1, MODEL), channel(0), false), "TIMEOUT");
    assert.equal(line.modules[0].outputs[0], false);
  });

  it("with no request failing is noticed within a minute", async () => {
    const { rig, fit, switchOn } = withSpare(MODEL, "modbus:ADAM-4068");
    await rig.run(switchOn());
    fit(1);
    await rig.clock.advance(60_000);
    await rig.fails(switchOn(), "BAD_CONFIG", /calls itself 4068/);
  });

  it("between two tries of a read gives no value", async () => {
    const { rig, line, fit } = withSpare("modbus:ADAM-4118", "modbus:ADAM-4117");
    const read = () => readAnalog(rig.module(1, "modbus:ADAM-4118"), channel(0));
    await rig.run(read());
    fit(1);
    line.faults.once({ kind: "lose-reply" });
    await rig.fails(read(), "BAD_CONFIG");
  });
});

describe("resyncs and probes", () => {
  for (const model of ["modbus:ADAM-4068", "modbus:ADAM-4118", "M-7060", "M-7019R"]) {
    it(`ask a ${model} nothing that it refuses`, async () => {
      const rig = new Rig({ 1: model });
      const handle = rig.module(1, model);
      handle.module.claim(findModel(model)!);
      rig.line.observe((event) => event.kind === "reply" && assert.match(event.text, /^01 0/));
      const read = (): Promise<unknown> => (findModel(model)!.digital ? readDigital(handle) : readAnalog(handle, channel("all")));
      rig.line.faults.often(0.4, { kind: "lose-reply" });
      for (let count = 0; count < 60; count++) {
        await rig.run(read().catch(ignore));
        if (model === "modbus:ADAM-4068") await rig.run(COIL_CELLS.read(rig.unit(1), 1, 16, 2).catch(ignore));
        await rig.clock.advance(500);
      }
      rig.line.faults.clear();
      await rig.clock.advance(10_000);
      await rig.run(read());
    });
  }
});

describe("late and lost replies, which all look alike", () => {
  function troubled(model: string, seed: number) {
    const rig = new Rig({ 1: model });
    rig.line.faults.seed(seed);
    for (const fault of [{ kind: "lose-reply" }, { kind: "lose-request" }, { kind: "delay", ms: 450 }, { kind: "flip-bit" }] as const)
      rig.line.faults.often(0.04, fault);
    return rig;
  }

  for (const model of ["M-7055", "modbus:ADAM-4055", "modbus:8DI+8DO"]) {
    it(`never give a ${model} a wrong value or output`, async () => {
      const rig = troubled(model, 7);
      const inputs = bits("10010110");
      rig.sim(1).set({ inputs });
      let good = 0;
      for (let round = 0; round < 200; round++) {
        const [index, expected] = [(round * 3) % 8, rig.sim(1).outputs];
        const toggled = await rig.run(writeDigital(rig.module(1, model), channel(index), "toggle").catch(ignore));
        expected[index] = toggled ? !expected[index] : rig.sim(1).outputs[index];
        assert.deepEqual(rig.sim(1).outputs, expected);
        const read = await rig.run(readDigital(rig.module(1, model)).catch(ignore));
        if (read) assert.deepEqual(read.value, { inputs, outputs: expected });
        if (read && toggled) good++;
        await rig.clock.advance(200);
      }
      assert.ok(good > 150, `${good} of 200`);
    });
  }

  it("never make an M-7060's total exceed its pulses, through restarts", async () => {
    const rig = troubled("M-7060", 11);
    const tally = new Tally({}, ignore);
    rig.module(1, "M-7060").module.part(Tallies).follow(tally, "node");
    let [pulses, total] = [0, 0];
    for (let round = 1; round <= 200; round++) {
      rig.sim(1).set({ powerCycle: round % 23 === 0, pulses: [5000, 1] });
      pulses += 5000;
      const [count] = (await rig.run(readCounters(rig.module(1, "M-7060"), channel(0), tally).catch(ignore)))?.value ?? [];
      if (count && "total" in count) total = count.total;
      assert.ok(total <= pulses, `${total} of ${pulses}`);
      await rig.clock.advance(500);
    }
    assert.ok(total > 0.9 * pulses, `${total} of ${pulses}`);
  });
});

describe("a scan", () => {
  it("names ADAMs by their name register, finds the others, and only reads", async () => {
    const rig = new Rig({ 1: "modbus:ADAM-4055", 2: "modbus:ADAM-4118", 3: "M-7060", 4: "modbus:8DO", 5: "M7244" });
    const { found } = await rig.run(
      scan(rig.network, { closed: false }, { from: 1, to: 6, protocols: ["modbus"], timeoutMs: 50, deep: false }, ignore),
    );
    const MODELS = ["modbus:ADAM-4055", "modbus:ADAM-4118", null, null, "M7244"];
    assert.deepEqual(
      found.map(({ model }) => model),
      MODELS,
    );
    assert.deepEqual(
      found.map((each) => rig.network.modules.at(each).identity.lastSeen?.model?.title ?? null),
      MODELS,
    );
    assert.deepEqual([found[0].name, found[0].firmware], ["4055", "A104"]);
    assert.ok(rig.sent().every((frame) => /^(.. 03|06 01 00 00 00 08) /.test(frame)));
  });

  const scanned = async (rig: Driver, from: number, to: number) =>
    (await rig.run(scan(rig.network, { closed: false }, { from, to, protocols: ["modbus"], timeoutMs: 50, deep: false }, ignore))).found;
  const BOARD = { [rtu("FF 01 00 00 00 08")]: rtu("FF 01 01 41") };

  it("finds boards that ignore function 3, and answer or refuse a read of 8 coils", async () => {
    const rig = new Scripted({ ...BOARD, [rtu("FD 01 00 00 00 08")]: rtu("FD 81 02") });
    const found = await scanned(rig, 252, 255);
    assert.deepEqual(
      found.map(({ address, model }) => [address, model]),
      [
        [253, null],
        [255, null],
      ],
    );
    assert.deepEqual((await rig.run(readDigital(rig.module(255, "modbus:8DO")))).value.outputs, bits("10000010"));
  });

  it("finds such a board when it is plugged in just after a scan that missed it", async () => {
    const rig = new Scripted({});
    assert.deepEqual(await scanned(rig, 255, 255), []);
    Object.assign(rig.line.script, BOARD);
    assert.equal((await scanned(rig, 255, 255)).length, 1);
    assert.deepEqual((await rig.run(readDigital(rig.module(255, "modbus:8DO")))).value.outputs, bits("10000010"));
  });

  it("names an ADAM whose first reply is lost", async () => {
    const rig = new Rig({ 1: "modbus:ADAM-4055" });
    rig.line.faults.once({ kind: "lose-reply" });
    assert.equal((await scanned(rig, 1, 1))[0]?.model, "modbus:ADAM-4055");
  });
});
