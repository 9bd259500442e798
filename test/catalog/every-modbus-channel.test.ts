import assert from "node:assert/strict";
import fc from "fast-check";
import { channelLabels } from "../../src/catalog/labels";
import { findModel, has } from "../../src/catalog/lookup";
import { MODBUS_MODES } from "../../src/catalog/models";
import { rangesOf } from "../../src/catalog/ranges";
import { readAnalog } from "../../src/features/analog/read";
import { clearCounters, readCounters } from "../../src/features/counter/counter";
import { Tally } from "../../src/features/counter/tally";
import { clearLatches, readLatches } from "../../src/features/digital/latch";
import { LatchWatch } from "../../src/features/digital/latch-watch";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { channel, Rig } from "../support/rig";

const SEED = 20260101;
const FAST = { baudRate: 115200 };
const someBits = fc.array(fc.boolean(), { minLength: 32, maxLength: 32 });
const maskOf = (bits: boolean[]) => bits.reduce((mask, on, index) => mask + (on ? 2 ** index : 0), 0);

/** Gives the function codes that were sent. */
async function driveEveryChannel(name: string, unit: number, levels: boolean[], first: boolean[]) {
  const model = findModel(name)!;
  const rig = new Rig({ [unit]: name }, FAST);
  const [handle, sim] = [rig.module(unit, name), rig.sim(unit)];
  const inputs = levels.slice(0, model.digital!.inputs);
  const outputs = first.slice(0, model.digital!.outputs);
  const write = async (which: number | "all", payload: unknown) => {
    await rig.run(writeDigital(handle, channel(which), payload));
    assert.deepEqual(sim.outputs, outputs);
  };
  sim.set({ inputs });
  if (outputs.length > 0) await write("all", maskOf(outputs));
  for (const [index, label] of channelLabels(model, "outputs").entries()) {
    const flip = () => (outputs[index] = !outputs[index]);
    await write(index, flip());
    await write("all", { [label]: flip() });
    flip();
    await write(index, "toggle");
  }
  assert.deepEqual((await rig.run(readDigital(handle))).value, { inputs, outputs });
  return new Set(rig.sent().map((frame) => frame.slice(3, 5)));
}

describe("every channel of the Modbus models", () => {
  for (const { name } of MODBUS_MODES.filter((row) => row.digital)) {
    it(`${name}: by number and by label`, () =>
      fc.assert(
        fc.asyncProperty(someBits, someBits, async (levels, first) => void (await driveEveryChannel(name, 1, levels, first))),
        { seed: SEED, numRuns: 3 },
      ));
  }

  it("random boards, with function 5 as their only write", () => {
    const count = fc.oneof(fc.integer({ min: 0, max: 32 }), fc.constant(32));
    const offset = fc.oneof(fc.constant(0), fc.integer({ min: 0, max: 65504 }));
    const board = fc
      .tuple(count, offset, count, offset, fc.boolean())
      .filter(([inputs, , outputs]) => inputs + outputs > 0)
      .map(([inputs, from, outputs, at, reversed]) => {
        const parts = [inputs > 0 && `${inputs}DI@${from}`, outputs > 0 && `${outputs}DO@${at}${reversed ? ":reversed" : ""}`];
        return `modbus:${parts.filter(Boolean).join("+")}`;
      });
    return fc.assert(
      fc.asyncProperty(board, fc.constantFrom(1, 36, 247, 255), someBits, someBits, async (...run) => {
        for (const code of await driveEveryChannel(...run)) assert.match(code, /0[125]/);
      }),
      { seed: SEED, numRuns: 30 },
    );
  }).timeout(60_000);

  for (const { name, digital } of MODBUS_MODES.filter((row) => row.modbus?.counters)) {
    it(`${name}: each counter and latch`, async () => {
      const rig = new Rig({ 1: name }, FAST);
      const handle = rig.module(1, name);
      const each = <T>(value: (index: number) => T) => Array.from({ length: digital!.inputs }, (_, index) => value(index));
      const counts = async () => (await rig.run(readCounters(handle, channel("all")))).value.map((read) => "count" in read && read.count);
      for (const index of each(Number)) {
        const pulses = each((other) => (other === index ? 40_000 + index : 0));
        rig.sim(1).set({ pulses });
        assert.deepEqual(await counts(), pulses);
        for (const level of ["high", "low"] as const) {
          const { value } = await rig.run(readLatches(handle, new LatchWatch(level), channel("all")));
          assert.deepEqual(
            value.map(({ latched }) => latched),
            pulses.map(Boolean),
          );
        }
        await rig.run(clearCounters(handle, channel(index), new Tally({}, () => undefined)));
        await rig.run(clearLatches(handle, new LatchWatch("high"), channel(index), true));
      }
    });
  }

  for (const { name } of MODBUS_MODES.filter((row) => row.analogIn)) {
    const model = findModel(name)!;
    const { types, coding } = model.modbus!.analog!;
    const shares = fc.array(fc.integer({ min: 1, max: 999 }), { minLength: 8, maxLength: 8 });
    it(`${name}: every type in every format`, () =>
      fc.assert(
        fc.asyncProperty(shares, async (thousandths) => {
          const rig = new Rig({ 1: name }, FAST);
          const registers = registerCells({ dataType: "uint16", order: "ABCD" });
          for (const engineering of coding === "span" ? [false] : [false, true]) {
            if (coding !== "span") await rig.run(COIL_CELLS.write(rig.unit(1), coding.formatCoil, engineering));
            for (const type of model.analogIn!.types) {
              await rig.run(registers.write(rig.unit(1), types, Array(has(model, "channel-types") ? 8 : 1).fill(parseInt(type, 16))));
              const [{ low, high, unit }] = rangesOf(model, type);
              const analog = thousandths.map((share) => low + ((high - low) * share) / 1000);
              rig.sim(1).set({ analog });
              for (const [index, expected] of analog.entries()) {
                const [read] = (await rig.run(readAnalog(rig.module(1, name), channel(index)))).value;
                assert.deepEqual([read.channel, read.unit, read.quality], [index, unit, "ok"], type);
                assert.ok(Math.abs(read.value! - expected) <= (high - low) / 5000, `type ${type}: ${read.value} for ${expected}`);
              }
            }
          }
        }),
        { seed: SEED, numRuns: 2 },
      ));
  }
});
