import assert from "node:assert/strict";
import type { Turn } from "../../src/bus";
import { DconError } from "../../src/errors";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import { modbusRequest, readWords } from "../../src/protocol/modbus-request";
import { t } from "../../src/text";
import { RegisterRig } from "../support/register-unit";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const writable = (...rows: object[]) => rows.map((row) => ({ writable: true, ...row }));

describe("a point with an exponent", () => {
  const INVERTER = [
    { name: "current", start: 10, exponent: "sf", writable: true },
    { name: "limit", start: 12, exponent: "sf", writable: true, max: 100 },
    { name: "sf", start: 15, dataType: "int16", writable: true },
    { name: "power", start: 16, dataType: "int16", exponent: "sf" },
    { name: "mode", start: 17, writable: true },
  ];
  const inverter = (fields = {}) => new RegisterRig({ points: INVERTER, ...fields }, { 10: 1234, 12: 50, 15: 0xfffe, 16: 0xffff });

  it("is read together with it, across any gap, also if it alone is asked for", async () => {
    const rig = inverter();
    assert.deepEqual([await rig.run(rig.read("current")), rig.asked()], [{ current: 12.34 }, ["read 10+6"]]);
    assert.deepEqual(
      [await rig.run(rig.read()), rig.asked()],
      [{ current: 12.34, limit: 0.5, sf: -2, power: -0.01, mode: 0 }, ["read 10+8"]],
    );
  });

  for (const [sf, current] of [
    [10, 12340000000000],
    [0xfff6, 1.234e-7],
    [11, "no-value"],
    [0x8000, "no-value"],
  ] as const) {
    it(`is ${current} while that holds ${sf}`, async () => {
      const rig = inverter();
      rig.cells[15] = sf;
      assert.deepEqual(await rig.run(rig.read("current")), { current });
    });
  }

  it("has no value if the unit or the map allows no read of both", async () => {
    const rig = inverter();
    rig.quirk = (_code, start, count) => (start <= 11 && start + count > 11 ? 2 : undefined);
    for (let poll = 0; poll < 2; poll++)
      assert.deepEqual(await rig.run(rig.read()), { current: "refused", limit: 0.5, sf: -2, power: -0.01, mode: 0 });
    for (const apart of [inverter({ maxCount: 5 }), inverter({ points: [...INVERTER, { name: "reset", start: 11, readable: false }] })])
      assert.deepEqual(await apart.run(apart.read("current", "limit")), { current: "no-value", limit: 0.5 });
  });

  for (const maxCount of [125, 6, 4]) {
    it(`is never wrong on an inverter whose exponent changes at every request, with reads of up to ${maxCount} registers`, async () => {
      const rig = inverter({ maxCount });
      let requests = 0;
      rig.quirk = (_code, start, count) => {
        const places = ++requests % 3;
        Object.assign(rig.cells, { 10: 7 * 10 ** places, 12: 50 * 10 ** places, 15: -places & 0xffff, 16: 300 * 10 ** places });
        // Lost replies and a refused register make the driver repeat and halve its reads.
        return requests % 7 === 0 ? "ignore" : start + count > 17 && start < 18 ? 2 : undefined;
      };
      const seen = new Set<string>();
      for (let poll = 0; poll < 30; poll++) {
        const results = await rig.run(Promise.allSettled([rig.read(), rig.read("power"), rig.read("current", "limit")]));
        for (const result of results)
          for (const [name, value] of Object.entries(result.status === "fulfilled" ? result.value : {})) seen.add(`${name} ${value}`);
      }
      const expected = [`current ${maxCount < 6 ? "no-value" : 7}`, "limit 50", "mode refused", "power 300", "sf -1", "sf -2", "sf 0"];
      assert.deepEqual([...seen].sort(), expected);
    });
  }

  it("is written by the exponent that was read just before", async () => {
    const rig = inverter();
    const { written } = await rig.run(rig.write({ current: 1.234 }));
    assert.deepEqual([written[0].written, rig.asked()], [1.23, ["read 15+1", "write 10: 7B"]]);
    rig.cells[15] = 1;
    assert.deepEqual(await rig.requestsOf({ current: 160 }), ["read 15+1", "write 10: 10"]);
  });

  it("lets no point be written if one does not fit at its exponent, or that has no value", async () => {
    const rig = inverter({ points: INVERTER.toReversed() });
    await rig.fails(rig.write({ mode: 1, current: 700 }), "BAD_INPUT", /^Writing "current" failed.*from 0 to 655.35. No point was written/);
    await rig.fails(rig.write({ mode: 1, limit: 101 }), "BAD_INPUT", /limit is 101, but must be a number, 100 or less/);
    await rig.fails(rig.write({ sf: 0, limit: 1 }), "BAD_INPUT", /only if they are in one group/);
    rig.cells[15] = 0x8000;
    await rig.fails(rig.write({ mode: 1, current: 1 }), "BAD_REPLY", /exponent "sf" has no value/);
    assert.deepEqual(rig.asked(), ["read 15+1", "read 15+1"]);
  });

  it("takes the exponent that its group is written with", async () => {
    const points = writable({ name: "a", start: 0, exponent: "sf", group: "g" }, { name: "sf", start: 1, dataType: "int16", group: "g" });
    const rig = new RegisterRig({ points }, { 1: 1 });
    assert.deepEqual(await rig.requestsOf({ a: 20 }), ["read 1+1", "write 0: 2 1"]);
    assert.deepEqual(await rig.requestsOf({ a: 1.5, sf: -1 }), ["write 0: F FFFF"]);
  });
});

describe("writing bits", () => {
  const DRIVE = writable(
    { name: "forward", start: 5, bit: 0 },
    { name: "speed", start: 6 },
    { name: "reverse", start: 5, bit: 1 },
    { name: "ramp", start: 5, bits: "8-11" },
    { name: "low", start: 7, bits: "0-7" },
    { name: "high", start: 7, bits: "8-15", dataType: "int16" },
    { name: "wide", start: 8, bits: "12-19", dataType: "uint32", order: "CDAB" },
    { name: "brake", start: 20, bit: 0, noValue: "0xFFFF" },
  );
  const drive = (fields = {}, settings = {}) =>
    new RegisterRig({ points: DRIVE, ...fields }, { 5: 0x8f02, 8: 0x0123, 9: 0x4560 }, settings);

  it("changes only those bits, all of a register together, and an on after the rows before it", async () => {
    const rig = drive();
    assert.deepEqual(await rig.requestsOf({ forward: true, reverse: false, ramp: 3, speed: 9 }), [
      "write 6: 9",
      "read 5+1",
      "write 5: 8301",
    ]);
    assert.deepEqual(await rig.requestsOf({ forward: false, ramp: 0, speed: 0 }), ["read 5+1", "write 5: 8000", "write 6: 0"]);
    assert.deepEqual(await rig.requestsOf({ wide: 0xab }), ["read 8+2", "write 8: B123 456A"]);
    assert.deepEqual(await rig.requestsOf({ low: 1, high: -2 }), ["write 7: FE01"]);
  });

  it("lets no other caller's request between the read and the write, even while a reply is lost", async () => {
    const rig = drive();
    let lost = 1;
    rig.quirk = (code) => (code === 6 && lost-- > 0 ? "ignore" : undefined);
    await rig.run(Promise.all([rig.write({ forward: true }), WORDS.read(rig.unit(1, "poll"), 3, 30, 1), rig.write({ reverse: false })]));
    // The read of register 0 is the resync before the repeat.
    assert.deepEqual(rig.asked(), ["read 5+1", "write 5: 8F03", "read 0+1", "write 5: 8F03", "read 5+1", "write 5: 8F01", "read 30+1"]);
  });

  it("lets no request in while the unit's pause parts the read from the write", async () => {
    const rig = drive();
    rig.bus.addPause({ protocol: "modbus", address: 1 }, () => 200);
    const first = rig.write({ forward: true });
    await rig.clock.advance(100);
    const others = [WORDS.read(rig.unit(1), 3, 30, 1), rig.write({ reverse: false }), COIL_CELLS.write(rig.unit(1), 40, false)];
    await rig.run(Promise.all([first, ...others]));
    assert.deepEqual(rig.asked(), ["read 5+1", "write 5: 8F03", "read 5+1", "write 5: 8F01", "write 40: 0", "read 30+1"]);
  });

  it("with offsFirst writes a register twice, and sends no on after an off that failed", async () => {
    const rig = drive({ offsFirst: true });
    assert.deepEqual(await rig.requestsOf({ forward: true, reverse: false, brake: false }), [
      ...["read 5+1", "write 5: 8F00", "read 20+1", "write 20: 0", "read 5+1", "write 5: 8F01"],
    ]);
    rig.quirk = (code) => (code === 6 ? 3 : undefined);
    await rig.fails(rig.write({ forward: false, reverse: true }), "MODBUS_EXCEPTION", /^Writing "forward" failed/);
    assert.deepEqual(rig.asked(), ["read 5+1", "write 5: 8F00"]);
  });

  it("writes nothing if the register cannot be read, reads as no value, or is a broadcast's", async () => {
    const rig = drive();
    rig.cells[20] = 0xffff;
    await rig.fails(rig.write({ brake: false }), "BAD_REPLY", /cannot be written back/);
    await rig.fails(rig.write({ speed: 1, brake: true }, { unit: 0 }), "BAD_INPUT", /broadcast/);
    rig.quirk = () => 2;
    await rig.fails(rig.write({ forward: true }), "MODBUS_EXCEPTION");
    assert.deepEqual(rig.asked(), ["read 20+1", "read 5+1"]);
  });

  it("needs bitWrites", async () => {
    const rig = drive({ bitWrites: "" });
    for (const payload of [{ forward: true }, { ramp: 1 }]) await rig.fails(rig.write(payload), "BAD_INPUT", /read-only.*bitWrites/);
  });

  it("lets an off replace an on that still waits for a silent unit", async () => {
    const rig = drive();
    rig.quirk = () => "ignore";
    for (let poll = 0; poll < 3; poll++) await rig.run(rig.read("speed").catch(() => undefined));
    const writes = Promise.allSettled([rig.write({ brake: true }), rig.write({ forward: true }), rig.write({ forward: false })]);
    rig.quirk = () => undefined;
    await rig.run(writes);
    assert.deepEqual(
      rig.asked().filter((call) => call.startsWith("write 5")),
      ["write 5: 8F02"],
    );
  });
});

describe("a group", () => {
  const CLOCK = writable(
    { name: "hour", start: 1, dataType: "bcd16", bits: "8-15", group: "g" },
    { name: "minute", start: 1, dataType: "bcd16", bits: "0-7", group: "g" },
    { name: "day", start: 2, group: "g", noValue: 0 },
    { name: "key", start: 3, group: "g", readable: false },
  );

  it("is written in one request, with what is left out read first", async () => {
    const rig = new RegisterRig({ points: CLOCK }, { 1: 0x2359, 2: 7 });
    assert.deepEqual(await rig.requestsOf({ hour: 12, key: 1 }), ["read 1+2", "write 1: 1259 7 1"]);
    assert.deepEqual(await rig.requestsOf({ hour: 1, minute: 2, day: 3, key: 4 }), ["write 1: 102 3 4"]);
  });

  it("is not written with a value that nobody knows", async () => {
    const rig = new RegisterRig({ points: CLOCK });
    await rig.fails(rig.write({ day: 1 }), "BAD_INPUT", /"key" cannot be read. Give its value/);
    await rig.fails(rig.write({ key: 1 }), "BAD_REPLY", /"day" reads as "no value"/);
    assert.deepEqual(rig.asked(), ["read 1+2"]);
  });

  it("of coils is written twice for offsFirst, unless an on cannot be read", async () => {
    const coils = (readable: boolean) =>
      writable(...["a", "b", "c"].map((name, start) => ({ name, start, table: "coil", group: "g", readable })));
    const [rig, blind] = [true, false].map((readable) => new RegisterRig({ points: coils(readable), offsFirst: true }, { 1: 1, 2: 1 }));
    assert.deepEqual(await rig.requestsOf({ a: true, b: false }), ["read 0+1", "read 2+1", "write 0: 0 0 1", "read 2+1", "write 0: 1 0 1"]);
    assert.deepEqual(await blind.requestsOf({ a: true, b: false, c: true }), ["write 0: 1 0 1"]);
  });
});

describe("a write to a unit that has to be checked first", () => {
  const POINTS = writable(
    ...["a", "b", "c"].map((name, start) => ({ name, start, table: "coil", group: "g" })),
    ...[5, 6].map((start) => ({ name: `bit${start}`, start, bit: 0 })),
  );

  /** The check reads register 99, which must hold 1. */
  function guarded(cells: Record<number, number>) {
    const rig = new RegisterRig({ points: POINTS }, cells);
    const guard = {
      hasPassed: false,
      mismatch: undefined,
      async require(line: Turn) {
        if (!guard.hasPassed) guard.hasPassed = (await line.ask(modbusRequest(1, readWords(3, 99, 1))))[0] === 1;
        if (!guard.hasPassed) throw new DconError("MISMATCH", t`It is another device`);
      },
      requireModel: () => Promise.resolve(),
      expire: () => void (guard.hasPassed = false),
      noteWrite: () => guard.expire(),
    };
    rig.unit(1).module.addGuard(() => guard);
    return rig;
  }

  it("has no check between a read and its write", async () => {
    const asked = await guarded({ 99: 1 }).requestsOf({ bit5: true, bit6: true });
    assert.deepEqual(asked, ["read 99+1", "read 5+1", "write 5: 1", "read 99+1", "read 6+1", "write 6: 1"]);
  });

  it("sends only the offs of coils to another device, with their groups whole", async () => {
    const rig = guarded({ 0: 1, 2: 1, 5: 1 });
    await rig.fails(rig.write({ a: false, b: true, bit5: false }), "MISMATCH", /Only the offs/);
    assert.deepEqual(rig.asked(), ["read 1+2", "write 0: 0 0 1", "read 99+1"]);
    await rig.fails(rig.write({ bit5: true }, { ifDifferent: true }), "MISMATCH");
  });
});

describe("an unreadable point", () => {
  const POINTS = [
    { name: "command", start: 1, readable: false, writable: true },
    ...[0, 2, 4].map((start) => ({ name: `p${start}`, start })),
  ];

  it("is left out, and no gap is bridged over it", async () => {
    const rig = new RegisterRig({ points: POINTS, maxGap: 10 });
    assert.deepEqual([await rig.run(rig.read()), rig.asked()], [{ p0: 0, p2: 0, p4: 0 }, ["read 0+1", "read 2+3"]]);
    await rig.fails(rig.read("command"), "BAD_INPUT", /None of these points is readable: "command"/);
  });

  it("is not read to resync, to check or to probe", async () => {
    const rig = new RegisterRig({ points: POINTS });
    const READ_4 = { code: 3, data: Buffer.of(0, 4, 0, 1) };
    let requests = 0;
    rig.quirk = () => (++requests % 3 === 0 || (requests > 30 && requests < 50) ? "ignore" : undefined);
    for (let poll = 0; poll < 30; poll++) {
      await rig.run(Promise.allSettled([rig.read(), rig.write({ command: 1 }), sendPdu(rig.unit(1), READ_4)]));
      await rig.clock.advance(2000);
    }
    const reads = new Set(rig.asked().filter((call) => call.startsWith("read")));
    assert.deepEqual([...reads].sort(), ["read 0+1", "read 2+1", "read 4+1", "read 65534+2", "read 65535+1"]);
  });
});

describe("writing only what differs", () => {
  const POINTS = writable(
    { name: "limit", start: 0, scale: 0.1 },
    { name: "lamp", start: 1, bit: 2 },
    { name: "key", start: 2, readable: false },
    { name: "pump", start: 3, table: "coil" },
  );
  const ifDifferent = true;

  it("compares the rounded value, and always writes what cannot be read", async () => {
    const rig = new RegisterRig({ points: POINTS }, { 0: 215, 1: 0xf4 });
    const result = await rig.run(rig.write({ limit: 21.52, lamp: true, key: 0, pump: true }, { ifDifferent }));
    assert.deepEqual(rig.asked(), ["read 0+1", "read 1+1", "write 2: 0", "read 3+1", "write 3: 1"]);
    assert.deepEqual(
      [result.written, result.unchanged].map((writes) => writes.map(({ point }) => point.name)),
      [
        ["key", "pump"],
        ["limit", "lamp"],
      ],
    );
    assert.deepEqual(await rig.requestsOf({ limit: 21.6, lamp: false }, { ifDifferent }), [
      "read 0+1",
      "write 0: D8",
      "read 1+1",
      "write 1: F0",
    ]);
  });

  it("sends a coil's off, and nothing else, if the read fails", async () => {
    const rig = new RegisterRig({ points: POINTS });
    rig.quirk = (code) => (code <= 4 ? 4 : undefined);
    await rig.fails(rig.write({ pump: true }, { ifDifferent }), "MODBUS_EXCEPTION");
    assert.deepEqual(await rig.requestsOf({ pump: false }, { ifDifferent }), ["read 3+1", "read 3+1", "write 3: 0"]);
  });
});
