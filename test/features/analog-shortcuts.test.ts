import assert from "node:assert/strict";
import type { BusSettings } from "../../src/bus";
import { readAnalog } from "../../src/features/analog/read";
import { configureModule } from "../../src/features/setup/configure";
import { channel, Rig, type Driver } from "../support/rig";
import { rtu, Scripted, type Script } from "../support/scripted-line";
import { valueOf } from "../support/transcript";

const CELSIUS = [10, 11, 12, 13, 14, 15, 16, 17];

/** Nodes that poll together, a channel each. Gives each one's value, or else its quality or its error's code. */
function poll(rig: Driver, model: string, channels: (number | "all")[]) {
  const read = (each: number | "all") =>
    valueOf(readAnalog(rig.module(1, model, "poll"), channel(each))).then(
      (values) => values.map(({ value, quality }) => value ?? quality),
      (error) => [error.code],
    );
  return rig.run(Promise.all(channels.map(read))).then((values) => values.flat());
}

function simulated(model: string, settings: Partial<BusSettings> = {}) {
  const rig = new Rig({ 1: model }, settings);
  rig.sim(1).set({ analog: CELSIUS });
  /** The requests for values in the next poll, without their checksums. */
  const framesFor = async (...channels: (number | "all")[]) => {
    rig.sent();
    await poll(rig, model, channels);
    const frames = rig.sent().filter((text) => /^(#|01 04)/.test(text));
    return frames.map((text) => (settings.checksum ? text.slice(0, -2) : text)).join(" ");
  };
  return { rig, framesFor };
}

describe("the way to read some of a module's analog channels", () => {
  const CASES: [title: string, model: string, settings: Partial<BusSettings>, delayMs: number, channels: number[], frames: string][] = [
    ["two of eight", "LM-7018", {}, 0, [2, 5], "#012 #015"],
    ["four of eight", "LM-7018", {}, 0, [0, 1, 2, 7], "#010 #011 #012 #017"],
    ["five of eight", "LM-7018", {}, 0, [0, 1, 2, 3, 7], "#01"],
    ["four, with the checksum", "LM-7018", { checksum: true }, 0, [0, 1, 2, 7], "#01"],
    ["three, with the checksum", "LM-7018", { checksum: true }, 0, [0, 1, 7], "#010 #011 #017"],
    ["two, behind an adapter that takes 16 ms", "LM-7018", {}, 16, [2, 5], "#012 #015"],
    ["three, behind that adapter", "LM-7018", {}, 16, [2, 5, 6], "#01"],
    ["two, behind it at 115200 baud", "LM-7018", { baudRate: 115200 }, 16, [2, 5], "#01"],
    ["two, behind a gateway that takes 50 ms", "LM-7018", {}, 50, [2, 5], "#01"],
    ["one, behind that gateway", "LM-7018", {}, 50, [2], "#012"],
    ["two, with a gap of 50 ms", "LM-7018", { gapMs: 50 }, 0, [2, 5], "#01"],
    ["two of three", "I-7033", {}, 0, [0, 2], "#01"],
  ];
  for (const [title, model, settings, delayMs, channels, frames] of CASES) {
    it(`${title}: ${frames}`, async () => {
      const { rig, framesFor } = simulated(model, settings);
      if (delayMs > 0) rig.line.faults.often(1, { kind: "delay", ms: delayMs });
      await framesFor(...channels);
      assert.equal(await framesFor(...channels), frames);
      assert.deepEqual(
        await poll(rig, model, channels),
        channels.map((each) => CELSIUS[each]),
      );
    });
  }

  it("goes by the shorter fields of hex format", async () => {
    const { rig, framesFor } = simulated("LM-7018");
    await rig.run(configureModule(rig.module(1, "LM-7018"), { format: "hex" }));
    assert.deepEqual([await framesFor(0, 1, 2), await framesFor(0, 1, 2), await framesFor(0, 1, 2, 3)], ["#01", "#010 #011 #012", "#01"]);
  });

  it("follows a link that becomes slow", async () => {
    const { rig, framesFor } = simulated("LM-7018");
    await framesFor(2, 5);
    rig.line.faults.often(1, { kind: "delay", ms: 100 });
    assert.deepEqual([await framesFor(2, 5), await framesFor(2, 5)], ["#012 #015", "#01"]);
  });

  it("is all channels at first, once a minute, after a pause and after a failed exchange", async () => {
    const { rig, framesFor } = simulated("LM-7018");
    const wholeAt: number[] = [];
    for (let second = 0; second < 100; second += 5) {
      await rig.clock.advance(1000 * second - rig.clock.now());
      if ((await framesFor(2, 5)) === "#01") wholeAt.push(second);
    }
    assert.deepEqual(wholeAt, [0, 65]);
    await rig.clock.advance(7000);
    assert.deepEqual([await framesFor(2, 5), await framesFor(2, 5)], ["#01", "#012 #015"]);
    rig.line.faults.once({ kind: "lose-reply" }, "#015");
    assert.equal(await framesFor(2, 5), "#012 #015 #015 #01");
  });

  it("asks no disabled channel, and still tells an open wire", async () => {
    const { rig, framesFor } = simulated("LM-7018");
    await rig.run(configureModule(rig.module(1, "LM-7018"), { enabledChannels: CELSIUS.map((_, each) => each === 1 || each === 6) }));
    rig.sim(1).set({ analog: [0, null] });
    assert.deepEqual([await framesFor("all"), await framesFor("all"), await framesFor(0, 2)], ["#01", "#011 #016", "#01"]);
    assert.deepEqual(await poll(rig, "LM-7018", [0, 1, 6]), ["disabled", "open", 16]);
  });

  for (const [model, first, second] of [
    ["LM-7018", "#012", "#015"],
    ["M-7018", "01 04 00 02", "01 04 00 03"],
  ] as const) {
    it(`never gives one channel of a ${model} a late reply that is another's`, async () => {
      for (const ms of [200, 330, 400, 480, 700, 1200]) {
        for (const victim of [first, second]) {
          const { rig } = simulated(model);
          const right = await poll(rig, model, [2, 5, 3, 6]);
          rig.line.faults.once({ kind: "stall", ms }, victim);
          for (const [channels, expected] of [
            [[2, 5], right.slice(0, 2)],
            [[3, 6], right.slice(2)],
            [[2, 5], right.slice(0, 2)],
          ]) {
            const values = await poll(rig, model, channels);
            assert.ok(
              values.every((value, at) => value === expected[at] || typeof value === "string"),
              `${values} after ${ms} ms`,
            );
          }
        }
      }
    });
  }

  it("is one run of registers over Modbus, after all of them", async () => {
    const { rig, framesFor } = simulated("M-7018");
    const right = await poll(rig, "M-7018", [2, 5]);
    assert.deepEqual(right.map(Math.round), [12, 15]);
    assert.deepEqual([await framesFor(2, 5), await framesFor(6)], [rtu("01 04 00 02 00 04"), rtu("01 04 00 06 00 01")]);
    rig.sent();
    assert.deepEqual(await poll(rig, "M-7018", [2, 5]), right);
    assert.deepEqual(rig.sent(), [rtu("01 04 00 02 00 04")]);
    rig.sim(1).set({ analog: [0, 0, 0, 0, 0, null] });
    assert.deepEqual(await poll(rig, "M-7018", [5]), ["over-range"]);
  });
});

describe("a shortcut that a module does not bear out", () => {
  const ALL = ">+0010.0+0011.0+0012.0+0013.0+0014.0+0015.0+0016.0+0017.0";
  const SCRIPT: Script = { $012: "!010F0600", $016: "!01FF", "#01": ALL, "#012": ">+0012.0", "#015": ">+0015.0" };
  const scripted = (changes: Script) => new Scripted({ ...SCRIPT, ...changes });
  const reads = (rig: Scripted) => rig.sent().filter((text) => text.startsWith("#"));

  for (const [title, reply] of [
    ["refuses", "?01"],
    ["ignores", null],
    ["answers with all channels", ALL],
  ] as const) {
    it(`costs no value where it ${title} #AAN, and is not tried again soon`, async () => {
      const rig = scripted({ "#012": reply });
      for (let count = 0; count < 2; count++) assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), [12, 15]);
      assert.ok(reads(rig).includes("#012"));
      for (let count = 0; count < 3; count++) assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), [12, 15]);
      assert.deepEqual(reads(rig), ["#01", "#01", "#01"]);
    });
  }

  it("is not followed by #AA where it has worked and now meets silence", async () => {
    const rig = scripted({ "#012": [">+0012.0", null] });
    for (let count = 0; count < 2; count++) await poll(rig, "LM-7018", [2, 5]);
    rig.sent();
    assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), ["TIMEOUT", "TIMEOUT"]);
    assert.deepEqual(reads(rig), ["#012", "#012"]);
  });

  it("gives no value from a module with another number of channels", async () => {
    const rig = scripted({ "#01": `${ALL}+0018.0+0019.0` });
    for (let count = 0; count < 2; count++) assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), ["BAD_REPLY", "BAD_REPLY"]);
  });

  it("nor from one that takes its place between two channels", async () => {
    const rig = scripted({ "#01": [ALL, `${ALL}+0018.0+0019.0`], "#015": [null, ">+0099.0"] });
    await poll(rig, "LM-7018", [2, 5]);
    assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), ["BAD_REPLY", "BAD_REPLY"]);
  });

  it("is not taken where only #AA shows a channel to be disabled", async () => {
    const rig = scripted({ $016: "?01", "#01": ALL.replace("+0015.0", " ".repeat(7)) });
    for (let count = 0; count < 2; count++) assert.deepEqual(await poll(rig, "LM-7018", [2, 5]), [12, "disabled"]);
  });

  it("is not taken on a custom model", async () => {
    const rig = scripted({ $018C0: "?01" });
    for (let count = 0; count < 2; count++) await poll(rig, "custom:8AI", [2, 5]);
    assert.deepEqual(reads(rig), ["#01", "#01"]);
  });
});
