import assert from "node:assert/strict";
import fc from "fast-check";
import { channelCount, channelLabel, counterKind } from "../../src/catalog/labels";
import { findModel, has, namesOf, prefixed } from "../../src/catalog/lookup";
import { MODELS } from "../../src/catalog/models";
import { rangesOf } from "../../src/catalog/ranges";
import type { Model } from "../../src/catalog/types";
import { dialectOf } from "../../src/dialects/capabilities";
import { readAnalog } from "../../src/features/analog/read";
import { readAnalogOutputs, writeAnalog } from "../../src/features/analog/write";
import { readCounters } from "../../src/features/counter/counter";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { configureModule } from "../../src/features/setup/configure";
import { Handle } from "../../src/modules/handle";
import { SimulatedLine } from "../../src/simulator";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { FakeClock } from "../support/fake-clock";
import { channel, Driver, Rig } from "../support/rig";
import { valueOf } from "../support/transcript";

const NAMES = MODELS.flatMap((row) => namesOf(row).flatMap((name) => row.vendors.map((vendor) => prefixed(vendor, name))));
const CUSTOM = ["custom:8DI+8DO", "custom:16DO", "I-custom:10AI", "custom:1AO", "custom:3AO"];
const indices = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Twenty of each, which is more than any model has channels. */
const twenty = <T>(each: fc.Arbitrary<T>) => fc.array(each, { minLength: 20, maxLength: 20 });
const DRAWS = fc.record({ levels: twenty(fc.boolean()), shares: twenty(fc.integer({ min: 5, max: 95 })), picks: twenty(fc.nat(999)) });
type Draw = typeof DRAWS extends fc.Arbitrary<infer T> ? T : never;

async function digital(rig: Rig, handle: Handle, model: Model, { levels }: Draw) {
  const inputs = levels.slice(0, channelCount(model, "inputs"));
  const outputs = indices(channelCount(model, "outputs")).map(() => false);
  rig.sim(1).set({ inputs });
  for (const index of indices(outputs.length)) {
    const label = channelLabel(model, "outputs", index);
    for (const [target, payload, on] of [
      [index, !levels[index], !levels[index]],
      ["all", { [label]: levels[index] }, levels[index]],
    ] as const) {
      await rig.run(writeDigital(handle, channel(target), payload));
      outputs[index] = on;
      assert.deepEqual(rig.sim(1).outputs, outputs, label);
    }
  }
  assert.deepEqual(await rig.run(valueOf(readDigital(handle))), { inputs, outputs });
}

/** A type from those that the model has, a level within it, and how closely that can be told. */
function signal(model: Model, types: readonly string[], pick: number, share: number) {
  const type = types[pick % types.length];
  const [{ low, high, unit }] = rangesOf(model, type);
  return { type, unit, level: Number((low + ((high - low) * share) / 100).toFixed(3)), tolerance: (high - low) / 2000 };
}

function near(actual: number | null, { level, tolerance, type }: ReturnType<typeof signal>) {
  assert.ok(actual !== null && Math.abs(actual - level) <= tolerance, `${actual} is not ${level}, at type ${type}`);
}

async function analogIn(rig: Rig, handle: Handle, model: Model, { levels, shares, picks }: Draw) {
  const { channels, differential, types } = model.analogIn!;
  const count = levels[0] ? channels : (differential ?? channels);
  const byChannel = has(model, "channel-types");
  const signals = indices(count).map((index) => signal(model, types, picks[byChannel ? index : 0], shares[index]));
  if (differential) rig.sim(1).set({ singleEnded: levels[0] });
  await rig.run(configureModule(handle, byChannel ? { channelTypes: signals.map(({ type }) => type) } : { type: signals[0].type }));
  rig.sim(1).set({ analog: signals.map(({ level }) => level) });
  const all = await rig.run(valueOf(readAnalog(handle, channel("all"))));
  assert.equal(all.length, count);
  for (const [index, expected] of signals.entries()) {
    assert.deepEqual(await rig.run(valueOf(readAnalog(handle, channel(index)))), [all[index]]);
    assert.equal(all[index].unit, expected.unit);
    near(all[index].value, expected);
  }
}

async function analogOut(rig: Rig, handle: Handle, model: Model, { shares, picks }: Draw) {
  const { channels, types, channelTypes } = model.analogOut!;
  const usable = types.filter((type) => channels > 1 || rangesOf(model, type)[0].low >= 0);
  const signals = indices(channels).map((index) => signal(model, usable, picks[channelTypes ? index : 0], shares[index]));
  if (channelTypes) rig.sim(1).set({ channelTypes: signals.map(({ type }) => type) });
  else await rig.run(configureModule(handle, { type: signals[0].type }));
  for (const [index, { level, unit }] of signals.entries()) {
    const expected = rig.sim(1).analogOutputs.with(index, level);
    assert.deepEqual(await rig.run(valueOf(writeAnalog(handle, channel(index), level))), { value: level, unit });
    assert.deepEqual(rig.sim(1).analogOutputs, expected);
    assert.equal((await rig.run(valueOf(readAnalogOutputs(handle, channel(index)))))[0].value, level);
  }
  assert.equal(rig.sim(1).calibrations, 0);
}

async function counters(rig: Rig, handle: Handle, model: Model, { picks }: Draw) {
  const pulses = picks.slice(0, channelCount(model, counterKind(model)));
  rig.sim(1).set({ pulses });
  for (const [index, count] of pulses.entries()) {
    assert.deepEqual(await rig.run(valueOf(readCounters(handle, channel(index)))), [
      { channel: index, count, total: count, delta: 0, rate: null },
    ]);
  }
}

describe("every channel of the catalog, by number and by label", () => {
  for (const name of [...NAMES, ...CUSTOM]) {
    it(name, () => {
      const model = findModel(name)!;
      const run = fc.asyncProperty(DRAWS, fc.boolean(), async (draw, checksum) => {
        const rig = new Rig({ 1: name }, { checksum });
        const handle = rig.module(1, name);
        const checks = [
          dialectOf(model).counters && counters,
          model.digital && digital,
          model.analogIn && analogIn,
          model.analogOut && analogOut,
        ];
        assert.ok(checks.some(Boolean), "it has no channels");
        for (const check of checks) await check?.(rig, handle, model, draw);
      });
      return fc.assert(run, { seed: 7000, numRuns: model.digital && !model.analogIn ? 2 : 8 });
    });
  }
});

describe("a Modbus relay module that is nothing but a row", () => {
  const model: Model = {
    ...{ name: "ROW", title: "ROW", protocol: "modbus", vendors: ["lw"], features: [], source: "user" },
    digital: { inputs: 2, outputs: 3, commands: "coils", coils: { inputs: 32, discrete: true, outputs: 16 } },
  };

  it("toggles, pulses and simulates", async () => {
    const clock = new FakeClock();
    const line = new SimulatedLine({ clock, line: DEFAULT_SETTINGS, checksum: false, modules: [{ address: 1, model }], lively: false });
    const rig = new Driver(clock, line);
    const handle = rig.unit(1).as(model);
    line.modules[0].set({ inputs: [false, true] });
    await rig.run(writeDigital(handle, channel(0), "toggle"));
    await rig.run(writeDigital(handle, channel(2), true, { lengthMs: 1000 }));
    assert.deepEqual(await rig.run(valueOf(readDigital(handle))), { inputs: [false, true], outputs: [true, false, true] });
    await clock.advance(1100);
    assert.deepEqual(line.modules[0].outputs, [true, false, false]);
  });
});
