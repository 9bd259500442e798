// The bytes of the first tests are the examples of the Modbus Application Protocol Specification V1.1b3. Floats are from Python's struct.
import assert from "node:assert/strict";
import fc from "fast-check";
import { LIBRARY_IDS } from "../../src/maps/library";
import { parseMap } from "../../src/maps/parse-map";
import { ServedUnit } from "../../src/server/served/served-unit";
import { Client, Units } from "../../src/server/units";
import { input } from "../../src/values";
import { FakeClock } from "../support/fake-clock";
import { bytesOf, hexOf } from "../support/master";

class Served {
  readonly writes: object[] = [];
  readonly unit: ServedUnit;
  private readonly units = new Units((error) => assert.ifError(error));

  constructor(
    points: object[],
    staleAfterMs = 0,
    readonly clock = new FakeClock(),
  ) {
    const map = parseMap({ points, bitWrites: true });
    this.unit = new ServedUnit(map.points, staleAfterMs, clock, (values) => this.writes.push(Object.fromEntries(values)));
    this.units.add(1, this.unit);
  }

  /** Gives the error's message, if any. */
  set(values: object, isReading = false) {
    const given = Object.entries(values).map(([name, value]) => ({ name, value, field: input(name) }));
    return this.unit.set(given, isReading)?.message;
  }

  ask(pdu: string | Buffer) {
    return hexOf(this.units.answer(1, typeof pdu === "string" ? bytesOf(pdu) : pdu, new Client("test")) as Buffer);
  }
}

const run = (table: string, start: number, count: number, more = {}) =>
  Array.from({ length: count }, (_, index) => ({ name: `${table}${start + index}`, table, start: start + index, ...more }));
const valuesOf = (table: string, start: number, values: unknown[]) =>
  Object.fromEntries(values.map((value, index) => [`${table}${start + index}`, value]));
const bits = (text: string) => [...text.replaceAll(" ", "")].map((digit) => digit === "1");

describe("a served unit", () => {
  it("answers the specification's four reads", () => {
    const served = new Served([...run("coil", 19, 19), ...run("discrete", 196, 22), ...run("holding", 107, 3), ...run("input", 8, 1)]);
    served.set({
      ...valuesOf("coil", 19, bits("10110011 11010110 101")),
      ...valuesOf("discrete", 196, bits("00110101 11011011 101011")),
      ...valuesOf("holding", 107, [555, 0, 100]),
      input8: 10,
    });
    assert.deepEqual(
      ["01 0013 0013", "02 00C4 0016", "03 006B 0003", "04 0008 0001"].map((pdu) => served.ask(pdu)),
      ["01 03 CD 6B 05", "02 03 AC DB 35", "03 06 02 2B 00 00 00 64", "04 02 00 0A"],
    );
  });

  it("takes the specification's four writes, and tells of each", () => {
    const writable = { writable: true };
    const served = new Served([...run("coil", 172, 1, writable), ...run("coil", 19, 10, writable), ...run("holding", 1, 2, writable)]);
    assert.deepEqual(
      ["05 00AC FF00", "06 0001 0003", "0F 0013 000A 02 CD01", "10 0001 0002 04 000A 0102", "03 0001 0002"].map((pdu) => served.ask(pdu)),
      ["05 00 AC FF 00", "06 00 01 00 03", "0F 00 13 00 0A", "10 00 01 00 02", "03 04 00 0A 01 02"],
    );
    assert.deepEqual(served.writes, [
      { coil172: true },
      { holding1: 3 },
      valuesOf("coil", 19, bits("10110011 10")),
      { holding1: 10, holding2: 258 },
    ]);
  });

  it("refuses what breaks the standard, with the exception that it names", () => {
    const served = new Served([...run("coil", 0, 8, { writable: true }), ...run("holding", 0, 2, { writable: true })]);
    const refusals = {
      "07": "87 01",
      "2B 0E 01 00": "AB 01",
      "03 0000 0000": "83 03",
      "03 0000 007E": "83 03",
      "01 0000 07D1": "81 03",
      "03 0000 0001 00": "83 03",
      "03 FFFF 0002": "83 02",
      "05 0000 5500": "85 03",
      "0F 0000 0008 02 FFFF": "8F 03",
      "10 0000 0002 04 0001": "90 03",
      "04 0000 0001": "84 02",
    };
    assert.deepEqual(
      Object.keys(refusals).map((pdu) => served.ask(pdu)),
      Object.values(refusals),
    );
    assert.deepEqual(served.writes, []);
  });

  it("reads 0 between its points, and refuses what is beyond them", () => {
    const served = new Served([
      { name: "a", start: 10 },
      { name: "b", start: 13, bit: 2 },
      { name: "command", start: 11, readable: false, writable: true },
    ]);
    served.set({ a: 1, b: true, command: 9 });
    assert.deepEqual(
      ["03 000A 0004", "03 0009 0002", "03 000D 0002"].map((pdu) => served.ask(pdu)),
      ["03 08 00 01 00 00 00 00 00 04", "83 02", "83 02"],
    );
  });

  describe("for a point without a value", () => {
    const POINTS: [object, string][] = [
      [{ dataType: "int16" }, "83 04"],
      [{ dataType: "int16", noValue: "0x8000" }, "03 02 80 00"],
      [{ dataType: "float32" }, "03 04 7F C0 00 00"],
      [{ dataType: "float32", order: "CDAB" }, "03 04 00 00 7F C0"],
      [{ dataType: "float32", noValue: -9999 }, "03 04 C6 1C 3C 00"],
      [{ dataType: "float32", noValue: "0xFFFFFFFF" }, "03 04 7F C0 00 00"],
      [{ dataType: "float64" }, "03 08 7F F8 00 00 00 00 00 00"],
      [{ dataType: "bcd16", noValue: "0xFFFF" }, "03 02 FF FF"],
      [{ bits: "8-15", noValue: 255 }, "03 02 FF 00"],
    ];
    const CAUSES: Record<string, (served: Served) => unknown> = {
      "was never set": () => undefined,
      "is null": (served) => [served.set({ p: 7 }), assert.equal(served.set({ p: null }), undefined)],
      "does not fit": (served) => [served.set({ p: 7 }), assert.match(served.set({ p: "high" })!, /p is "high"/)],
      "is outside its valid range": (served) => [served.set({ p: 7 }), served.set({ p: 101 })],
      "is stale": (served) => (served.set({ p: 7 }), served.clock.advance(1000)),
    };
    for (const [cause, bring] of Object.entries(CAUSES)) {
      it(`gives its code, NaN or exception 4 if it ${cause}`, async () => {
        for (const [keys, reply] of POINTS) {
          const served = new Served([{ name: "p", start: 0, validMax: 100, ...keys }], 1000);
          await bring(served);
          assert.equal(served.ask(`03 0000 000${Math.max(1, (reply.split(" ").length - 2) / 2)}`), reply, JSON.stringify(keys));
        }
      });
    }

    it("refuses a read of bits, and only a read that holds the point", () => {
      const served = new Served(run("coil", 0, 2));
      served.set({ coil0: true });
      assert.deepEqual([served.ask("01 0000 0002"), served.ask("01 0000 0001")], ["81 04", "01 01 01"]);
    });

    it("does not let a register's code turn another point's bit on", () => {
      const bit = (name: string, bit: number, noValue?: string) => ({ name, start: 0, bit, noValue });
      const [apart, alike] = [new Served([bit("a", 0, "0xFFFF"), bit("b", 1)]), new Served([bit("a", 0, "0xFFFF"), bit("b", 1, "0xFFFF")])];
      for (const served of [apart, alike]) served.set({ b: false });
      assert.deepEqual([apart.ask("03 0000 0001"), alike.ask("03 0000 0001")], ["83 04", "03 02 FF FF"]);
    });
  });

  it("sets the points that fit beside one that does not, and takes texts and booleans for numbers", () => {
    const served = new Served([
      { name: "a", start: 0 },
      { name: "b", start: 1, texts: { 5: "stop" } },
      { name: "c", start: 2 },
    ]);
    assert.match(served.set({ a: 70_000, b: "stop", c: true })!, /a is 70000, but must be a number from 0 to 65535/);
    assert.deepEqual([served.ask("03 0001 0002"), served.unit.withoutValue], ["03 04 00 05 00 01", ["a"]]);
  });

  describe("with writable points", () => {
    const POINTS = [
      { name: "setpoint", start: 0, dataType: "float32", min: 5, max: 30, writable: true },
      { name: "mode", start: 2, max: 3, noValue: 2, writable: true },
      { name: "level", start: 3 },
      { name: "run", start: 5, bit: 0, writable: true },
      { name: "fault", start: 5, bit: 1 },
      { name: "fan", start: 6, bit: 4, writable: true },
    ];

    it("changes nothing for a write that it refuses", () => {
      const served = new Served(POINTS);
      served.set({ setpoint: 21.5, mode: 1 });
      const refusals = {
        "06 0000 41A0": "86 02",
        "10 0001 0002 04 0000 0000": "90 02",
        "10 0002 0002 04 0000 0000": "90 02",
        "06 0004 0000": "86 02",
        "06 0005 0001": "86 02",
        "10 0000 0003 06 41A00000 0004": "90 03",
        "10 0000 0003 06 41A00000 0002": "90 03",
        "10 0000 0002 04 42000000": "90 03",
        "10 0000 0002 04 7FC00000": "90 03",
      };
      assert.deepEqual(
        Object.keys(refusals).map((pdu) => served.ask(pdu)),
        Object.values(refusals),
      );
      assert.deepEqual([served.ask("03 0000 0003"), served.writes], ["03 06 41 AC 00 00 00 01", []]);
    });

    it("takes only a point's own bits of a register", () => {
      const served = new Served(POINTS);
      served.ask("06 0006 FFFF");
      assert.deepEqual([served.ask("03 0006 0001"), served.writes], ["03 02 00 10", [{ fan: true }]]);
    });

    it("lets one go stale only while the flow feeds it readings, even after a master's write", async () => {
      const served = new Served(POINTS, 1000);
      served.set({ setpoint: 21.5 });
      served.set({ mode: 1 }, true);
      served.ask("06 0002 0003");
      await served.clock.advance(1000);
      assert.deepEqual([served.ask("03 0000 0003"), served.unit.writableValues], ["03 06 41 AC 00 00 00 02", [["setpoint", 21.5]]]);
    });

    it("hands on those that are as they were, with their age", async () => {
      const before = new Served(POINTS, 1000);
      before.set({ setpoint: 21.5, level: 4, fan: true });
      before.set({ mode: 1 }, true);
      await before.clock.advance(600);
      const after = new Served([{ ...POINTS[0], max: 25 }, ...POINTS.slice(1)], 1000, before.clock);
      after.unit.restore(before.unit.kept);
      assert.deepEqual(
        [after.unit.writableValues, after.unit.wasSet("level")],
        [
          [
            ["mode", 1],
            ["fan", true],
          ],
          false,
        ],
      );
      await before.clock.advance(400);
      assert.deepEqual(after.unit.writableValues, [["fan", true]]);
    });
  });

  it("keeps a value true to its exponent, whichever is set first", async () => {
    const points = [
      { name: "amps", start: 0, exponent: "sf", writable: true },
      { name: "sf", start: 1, dataType: "int16" },
    ];
    const served = new Served(points, 1000);
    served.set({ amps: 12.34 });
    assert.equal(served.ask("03 0000 0001"), "83 04");
    const after = (sf: number) => (served.set({ sf }), served.ask("03 0000 0002"));
    assert.deepEqual([-1, -4, -2].map(after), ["03 04 00 7B FF FF", "83 04", "03 04 04 D2 FF FE"]);
    served.ask("06 0000 0064");
    await served.clock.advance(1000);
    assert.deepEqual([served.writes, served.ask("03 0000 0001"), served.ask("06 0000 0064")], [[{ amps: 1 }], "83 04", "86 04"]);
  });

  it("refuses a map whose points overlap, and takes each device of the library", () => {
    assert.throws(
      () =>
        new Served([
          { name: "word", start: 0 },
          { name: "bit", start: 0, bit: 3 },
        ]),
      { code: "BAD_CONFIG", message: /"word" and "bit" overlap/ },
    );
    for (const library of LIBRARY_IDS) new ServedUnit(parseMap({ library }).points, 0, new FakeClock(), () => undefined);
  });

  it("answers any bytes with a well-formed reply, and writes only what it acknowledges", () => {
    const served = new Served([...run("coil", 0, 12, { writable: true }), ...run("holding", 0, 6, { writable: true, max: 40_000 })]);
    served.set({ ...valuesOf("coil", 0, bits("000000000000")), ...valuesOf("holding", 0, [0, 0, 0, 0, 0, 0]) });
    const state = () => served.ask("01 0000 000C") + served.ask("03 0000 0006");
    const small = fc.oneof(fc.nat(8), fc.nat(255));
    const likely = fc
      .tuple(
        fc.constantFrom(1, 3, 5, 6, 15, 16),
        small,
        fc.constantFrom(0, 0, 0, 255),
        fc.nat(4),
        fc.option(fc.uint8Array({ maxLength: 5 }), { freq: 2 }),
      )
      .map(([code, start, high, low, list]) => [code, 0, start, high, low, ...(list ? [list.length, ...list] : [])]);
    const any = fc.tuple(fc.nat(127), fc.uint8Array({ maxLength: 252 })).map(([code, data]) => [code, ...data]);
    const acknowledged = new Set<number>();
    const property = fc.property(fc.oneof({ arbitrary: likely, weight: 4 }, any), (request) => {
      const [before, writes] = [state(), served.writes.length];
      const reply = bytesOf(served.ask(Buffer.from(request)));
      const isWrite = reply[0] > 4 && reply[0] < 0x80;
      if (reply[0] >= 0x80) assert.ok(reply[0] === request[0] + 0x80 && reply.length === 2 && [1, 2, 3].includes(reply[1]));
      else if (isWrite) assert.deepEqual([...reply], request.slice(0, 5));
      else assert.deepEqual([reply[0], reply.length], [request[0], 2 + reply[1]]);
      assert.equal(served.writes.length, writes + Number(isWrite));
      if (!isWrite) assert.equal(state(), before);
      acknowledged.add(reply[0]);
    });
    fc.assert(property, { seed: 502, numRuns: 5000 });
    assert.deepEqual(
      [1, 3, 5, 6, 15, 16].filter((code) => !acknowledged.has(code)),
      [],
    );
  });
});
