import assert from "node:assert/strict";
import { parse } from "papaparse";
import { findModel } from "../../src/catalog/lookup";
import { importRegisterList } from "../../src/maps/import/register-list";
import { LIBRARY_IDS } from "../../src/maps/library";
import { parseMap } from "../../src/maps/parse-map";
import type { Point } from "../../src/maps/types";
import { dconRows } from "../../src/server/gateway/dcon-layout";
import { registerListCsv } from "../../src/server/register-list";
import { Layout } from "../../src/server/served/layout";
import { startingRows } from "../../src/server/served/starting-rows";

const pointsOf = (rows: readonly object[]) => parseMap({ points: rows, bitWrites: true }).points;
const csvOf = (points: readonly Point[], unit = 1) => registerListCsv(points.map((point) => ({ unit, point })));

/** What a master needs to know. How a device wants to be read, and what is valid, are not in the list. */
const essence = (points: readonly Point[]) =>
  points.map((point) => ({ ...point, reach: 0, valid: 0, expect: 0, group: 0, exponent: "exponent" in point && point.exponent?.name }));

function assertReadBack(points: readonly Point[], isClean = true) {
  const imported = importRegisterList(Buffer.from(csvOf(points)), { scaleMeans: "multiply" });
  assert.deepEqual(essence(pointsOf(imported.points)), essence(points));
  if (isClean)
    assert.deepEqual(
      imported.problems.map(({ message }) => message.render()),
      ['The addresses are taken from the column "Address (hex)", not from "Protocol address"'],
    );
}

describe("the register list as CSV", () => {
  it("is read back by the importer, with every kind of point", () => {
    assertReadBack(
      pointsOf([
        { name: "pump", table: "coil", start: 0, writable: true, texts: { 0: "stopped", 1: "running" } },
        { name: "door", table: "discrete", start: 16 },
        { name: "温度", table: "input", start: 0, dataType: "int16", scale: 0.1, offset: -40, unit: "°C", noValue: "0x8000" },
        { name: "energy", table: "input", start: 12_000, dataType: "uint32", order: "CDAB", scale: 10, unit: "Wh" },
        { name: "setpoint", start: 0, dataType: "float32", min: 5, max: 30, writable: true },
        { name: "mode", start: 2, dataType: "int16", texts: { "-1": "fault", 0: "stop" }, noValue: "-2; -3" },
        { name: "fan", start: 3, bit: 4 },
        { name: "speed", start: 3, bits: "8-15", noValue: 255 },
        { name: "clock", start: 4, dataType: "bcd16" },
        { name: "serial", start: 5, dataType: "string", length: 4 },
        { name: "command", start: 9, readable: false, writable: true },
        { name: "amps", start: 10, exponent: "amps_sf" },
        { name: "amps_sf", start: 11, dataType: "int16" },
      ]),
    );
  });

  it("is read back for each device of the library, and for a gateway's DCON modules", () => {
    for (const library of LIBRARY_IDS) assertReadBack(parseMap({ library }).points, false);
    for (const model of ["LM-7060", "LM-7018", "I-7024"]) assertReadBack(pointsOf(dconRows(findModel(model)!, true)));
  });

  it("keeps names text in a spreadsheet, and as they were in the importer", () => {
    const names = ["=1+1", "+a", "-a", "@SUM(A1)", "1-2", "007", "'=a", "'plain", 'say "a", b'];
    const points = pointsOf(names.map((name, start) => ({ name, start })));
    const cells = parse<string[]>(csvOf(points), { skipEmptyLines: true })
      .data.slice(1)
      .map(([name]) => name);
    assert.deepEqual(cells, [...names.slice(0, 7).map((name) => `'${name}`), ...names.slice(7)]);
    assertReadBack(points, false);
  });

  it("lets the importer take one unit of a gateway's", () => {
    const listed = [1, 2].flatMap((unit) => pointsOf([{ name: `at ${unit}`, start: 0 }]).map((point) => ({ unit, point })));
    const { devices, points } = importRegisterList(Buffer.from(registerListCsv(listed)), { device: "2" });
    assert.deepEqual([devices, points.map(({ name }) => name)], [["1", "2"], ["at 2"]]);
  });
});

describe("a map that starts from a bus's devices", () => {
  it("has each value once, read-only, under the topic that a read node gives it", () => {
    const meter = pointsOf([
      { name: "volts", start: 0, scale: 0.1, unit: "V", writable: true },
      { name: "energy", start: 1, dataType: "uint32" },
      { name: "alarm", start: 3, bit: 1 },
    ]);
    const points = pointsOf(
      startingRows([
        { name: "pump", model: findModel("LM-7060") },
        { name: "meter", points: meter },
        { name: "oven", model: findModel("LM-7018") },
        { name: "unknown" },
      ]),
    );
    new Layout(points.map((point) => ({ point })));
    const places = Object.fromEntries(points.map(({ name, table, start, count }) => [name, `${table} ${start} ${count}`]));
    assert.deepEqual(
      ["pump/RL4", "pump/IN1", "meter/volts", "meter/energy", "meter/alarm", "oven/AI1"].map((name) => places[name]),
      ["coil 3 1", "discrete 0 1", "input 0 2", "input 2 4", "discrete 4 1", "input 8 2"],
    );
    assert.deepEqual([points.length, points.some(({ writable }) => writable)], [19, false]);
  });
});
