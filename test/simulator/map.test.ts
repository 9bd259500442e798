import assert from "node:assert/strict";
import { parseMap } from "../../src/maps/parse-map";
import { MAP_MODEL, type MapUnit } from "../../src/simulator";
import { bytesOf, rtu, textOf } from "../support/scripted-line";
import { rig } from "./rig";

const POINTS = [
  { name: "setpoint", start: 0, dataType: "int16", scale: 0.1, unit: "°C", writable: true },
  { name: "alarm", start: 1, bit: 3 },
  { name: "ready", start: 1, bit: 0 },
  { name: "serial", start: 4, dataType: "string", length: 2 },
  { name: "pump", table: "coil", start: 2, writable: true },
  ...["V", "Hz", "kWh"].map((unit, index) => ({ name: `m${index}`, table: "input", start: 2 * index, dataType: "float32", unit })),
  { name: "Temperature", table: "input", start: 6, dataType: "float32" },
  { name: "too fine", table: "input", start: 8, scale: 0.001, unit: "V" },
];

async function mapUnit(lively = false, fields: object = { points: POINTS }) {
  const maps = [parseMap(fields)];
  const line = await rig({}, { lively, modules: [{ address: 1, model: MAP_MODEL, map: () => maps[0] }] });
  const reply = (request: string) => (line.write(bytesOf(rtu(request))), line.take());
  const expect = async (...steps: string[]) => {
    for (const [request, expected] of steps.map((step) => step.split(" → ")))
      assert.equal(textOf(await reply(request)), expected ? rtu(expected) : "");
  };
  return { ...line, maps, reply, expect, unit: line.module as MapUnit };
}

describe("a unit that is simulated from a map", () => {
  it("answers only what is listed, and takes writes only to writable points", async () => {
    const { expect } = await mapUnit();
    await expect("01 03 00 00 00 02 → 01 03 04 00 D2 00 00", "01 03 00 04 00 02 → 01 03 04 53 49 4D 55", "02 03 00 00 00 01");
    await expect("01 03 00 00 00 03 → 01 83 02", "01 04 00 09 00 01 → 01 84 02", "01 02 00 00 00 01 → 01 82 02");
    await expect("01 06 00 01 00 01 → 01 86 02", "01 10 00 00 00 02 04 00 01 00 01 → 01 90 02", "01 03 00 00 00 01 → 01 03 02 00 D2");
  });

  it("keeps what is written, until its map is another", async () => {
    const { expect, maps } = await mapUnit(true);
    await expect("01 06 00 00 FF CB → 01 06 00 00 FF CB", "00 05 00 02 FF 00");
    await expect("01 03 00 00 00 01 → 01 03 02 FF CB", "01 01 00 02 00 01 → 01 01 01 01");
    maps[0] = parseMap({ points: POINTS.slice(0, 1) });
    await expect("01 03 00 00 00 01 → 01 03 02 00 D2", "01 01 00 02 00 01 → 01 81 02");
  });

  it("gives values that suit the unit or the name, and move gently", async () => {
    const { reply, clock } = await mapUnit(true);
    const read = async () => {
      const bytes = await reply("01 04 00 00 00 09");
      return [3, 7, 11, 15].map((offset) => bytes.readFloatBE(offset));
    };
    let before = await read();
    for (let second = 0; second < 40; second++) {
      await clock.advance(1013);
      const now = await read();
      const [volts, hertz, energy, celsius] = now;
      assert.ok(Math.abs(volts - 230) < 3 && Math.abs(hertz - 50) < 0.1 && Math.abs(celsius - 21) < 1.1, String(now));
      assert.ok(energy > before[2] && volts !== before[0] && Math.abs(volts - before[0]) < 1, String(now));
      before = now;
    }
  });

  it("has points set by name, which then stand still, and takes nothing of a wrong payload", async () => {
    const { expect, unit, clock } = await mapUnit(true);
    unit.apply({ points: { m0: 1.5, alarm: true, ready: true } });
    assert.throws(() => unit.apply({ points: { m0: 2, setpoint: 4000 } }), /points.setpoint is 4000/);
    assert.throws(() => unit.apply({ points: { m0: 2, volts: 1 }, online: false }), /"volts", but the map has no such point/);
    assert.throws(() => unit.apply({ inputs: [true] }), /unknown key "inputs"/);
    await clock.advance(5000);
    await expect("01 04 00 00 00 02 → 01 04 04 3F C0 00 00", "01 03 00 01 00 01 → 01 03 02 00 09");
    unit.apply({ online: false });
    await expect("01 03 00 01 00 01");
  });

  it("lays out fields, decimal digits and signs, and shows an expected value and a first text", async () => {
    const points = [
      { name: "hour", start: 0, dataType: "bcd16", bits: "8-15" },
      { name: "trim", start: 0, dataType: "int16", bits: "0-3" },
      { name: "cold", start: 1, dataType: "sm16", scale: 0.1 },
      { name: "model", start: 2, expect: "0x89" },
      { name: "state", start: 3, texts: { 4: "idle", 6: "run" } },
      { name: "level", start: 4, validMax: 10 },
    ];
    const { expect, unit } = await mapUnit(false, { points });
    unit.apply({ points: { hour: 23, trim: -2, cold: -5.3 } });
    await expect("01 03 00 00 00 05 → 01 03 0A 23 0E 80 35 00 89 00 04 00 0A");
    unit.apply({ points: { hour: null, state: "run" } });
    await expect("01 03 00 00 00 04 → 01 03 08 FF 0E 80 35 00 89 00 06");
  });

  it("takes a group only whole, keeps read-only bits, and refuses to read an unreadable point", async () => {
    const points = [
      ...[0, 1].map((start) => ({ name: `g${start}`, start, group: "g", writable: true })),
      { name: "run", start: 2, bit: 0, writable: true },
      { name: "ready", start: 2, bit: 1 },
      { name: "command", start: 3, readable: false, writable: true },
    ];
    const { expect } = await mapUnit(false, { points, bitWrites: true });
    await expect("01 06 00 01 00 01 → 01 86 03", "01 10 00 00 00 04 08 00 01 00 02 00 07 00 04 → 01 10 00 00 00 04");
    await expect("01 03 00 00 00 03 → 01 03 06 00 01 00 02 00 05", "01 03 00 03 00 01 → 01 83 02");
  });

  it("has Eastron's rules for odd reads, and a library device's longest read", async () => {
    const [sdm630, sdm120, em340] = await Promise.all(
      ["eastron-sdm630", "eastron-sdm120", "carlo-gavazzi-em340"].map((library) => mapUnit(false, { library })),
    );
    for (const { expect } of [sdm630, sdm120]) await expect("01 04 00 01 00 02 → 01 84 02", "01 04 00 46 00 03 → 01 84 02");
    await sdm630.expect("01 04 00 00 00 01 → 01 04 02 00 70", "01 03 12 35 00 01 → 01 03 02 00 70");
    await sdm120.expect("01 04 00 00 00 01 → 01 84 02");
    await em340.expect("01 04 00 00 00 15 → 01 84 03");
  });
});
