import assert from "node:assert/strict";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import { expectCheckOf } from "../../src/features/points/expect";
import { Rest } from "../../src/features/points/rest";
import { writePoints } from "../../src/features/points/write";
import { planWrites } from "../../src/maps/write-plan";
import { input, setting } from "../../src/values";
import { RegisterRig } from "../support/register-unit";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const CONTROL = { name: "control", start: 20, writable: true, texts: { 1: "run", 5: "stop" } };
const SPEED = { name: "speed", start: 21, scale: 0.1, min: 10, max: 50, writable: true };
const KIND = { name: "kind", start: 11, expect: 341 };
const STOPPED = { control: "stop", speed: 0 };
const RUNNING = { control: "run", speed: 25 };
const STOP = ["write 20: 5", "write 21: 0"];
const coil = (name: string, start: number) => ({ name, table: "coil", start, writable: true });

/** A unit, and a node with these rest values and a pulse of 3 s. */
class Drive extends RegisterRig {
  readonly reports: (string | undefined)[] = [];
  private readonly rest: Rest;

  constructor(points: object[] = [CONTROL, SPEED], rest: object = STOPPED, fields = {}) {
    super({ points, ...fields }, { 11: 341 });
    this.rest = new Rest(this.map, rest, setting("rest"));
    this.guard();
  }

  /** As a running points node does. */
  guard() {
    const { module } = this.unit(1);
    module.addGuard(() => expectCheckOf(module, this.map));
  }

  drive(payload: object, ifDifferent = false) {
    const handle = this.unit(1);
    const report = (error?: unknown) => void this.reports.push((error as { code: string } | undefined)?.code);
    const stepEnded = this.rest.follow(handle.module, { lengthMs: 3000, report });
    return writePoints(handle, this.map, planWrites(this.map.points, payload, input("msg.payload")), { ifDifferent, stepEnded });
  }

  async started(payload: object = RUNNING) {
    await this.run(this.drive(payload));
    this.asked();
    return this;
  }

  async after(ms: number) {
    await this.clock.advance(ms);
    return this.asked();
  }

  get owed() {
    return this.network.handover.switchOffs.map(({ value }) => value?.name);
  }
}

describe("rest values", () => {
  it("are not owed before the first write, and go once when the pulse passes without one, below their minimum too", async () => {
    const drive = new Drive();
    assert.deepEqual(await drive.after(10_000), []);
    await drive.started();
    await drive.after(2000);
    await drive.started({ speed: 30 });
    assert.deepEqual([await drive.after(2900), await drive.after(300), await drive.after(10_000)], [[], STOP, []]);
    assert.deepEqual([drive.reports, drive.owed], [[undefined], []]);
  });

  it("are not owed to a point that the node has set to them", async () => {
    const drive = await new Drive().started({ control: "stop", speed: 25 });
    assert.deepEqual(await drive.after(4000), ["write 21: 0"]);
  });

  it("are owed after a write that was not acknowledged, and repeated until they are, with one report", async () => {
    const drive = new Drive();
    drive.quirk = () => "ignore";
    await drive.fails(drive.drive(RUNNING), "TIMEOUT");
    await drive.after(30_000);
    assert.deepEqual([drive.reports, drive.owed], [["TIMEOUT"], ["control", "speed"]]);
    drive.quirk = () => undefined;
    await drive.after(10_000);
    assert.deepEqual([drive.cells[20], drive.cells[21], drive.reports, drive.owed], [5, 0, ["TIMEOUT", undefined], []]);
  });

  it("are owed each by itself, so one that is refused holds up no other", async () => {
    const drive = await new Drive().started();
    drive.quirk = (_, start) => (start === 20 ? 4 : undefined);
    await drive.after(5000);
    assert.deepEqual([drive.cells[20], drive.cells[21], drive.owed], [1, 0, ["control"]]);
  });

  const LATER: [string, (drive: Drive) => Promise<unknown>][] = [
    ["another points node", (drive) => drive.write({ speed: 20 })],
    ["a points node that finds its value there", (drive) => drive.write({ speed: 25 }, { ifDifferent: true })],
    ["a register node", (drive) => WORDS.write(drive.unit(1), 21, 200)],
    ["a request node", (drive) => sendPdu(drive.unit(1), { code: 6, data: Buffer.of(0, 21, 0, 200) })],
  ];
  for (const [who, write] of LATER) {
    it(`are replaced, for that point alone, by the write of ${who}`, async () => {
      const drive = await new Drive().started();
      await drive.run(write(drive));
      drive.asked();
      assert.deepEqual(await drive.after(4000), ["write 20: 5"]);
    });
  }

  it("are not replaced by a write that fails, that sets half of their point, or that is a broadcast", async () => {
    const drive = await new Drive([{ ...SPEED, dataType: "uint32" }], { speed: 0 }).started({ speed: 25 });
    await drive.run(WORDS.write(drive.unit(1), 22, 7));
    await drive.run(WORDS.write(drive.unit(0), 21, [0, 0]));
    drive.quirk = () => 4;
    await drive.fails(drive.write({ speed: 20 }), "MODBUS_EXCEPTION");
    assert.deepEqual(drive.owed, ["speed"]);
  });

  it("go before a later write once they are due, and keep that from being sent if they cannot", async () => {
    const drive = await new Drive().started();
    drive.quirk = (code, start) => (code === 6 && start === 20 ? "ignore" : undefined);
    await drive.after(6000);
    await assert.rejects(drive.run(drive.write({ speed: 40 })), /the rest value of "control" has to be written first/);
    assert.equal(drive.cells[21], 0);
  });

  it("are put off by a write that finds nothing to change, and are written without a comparison", async () => {
    const drive = await new Drive().started({ control: "run", speed: 25 });
    await drive.after(2000);
    await drive.run(drive.drive(RUNNING, true));
    assert.deepEqual([drive.asked(), await drive.after(2900), await drive.after(300)], [["read 20+1", "read 21+1"], [], STOP]);
  });

  it("clear their bits and keep the others, also when another node has written one of those", async () => {
    const bits = ["run", "reverse", "lamp"].map((name, bit) => ({ name, start: 20, bit, writable: true }));
    const drive = await new Drive(bits, { run: false, reverse: false }).started({ run: true, reverse: true });
    await drive.requestsOf({ lamp: true });
    assert.deepEqual(await drive.after(4000), ["read 20+1", "write 20: 4"]);
  });

  it("write a group whole, also when only a part of it is still owed", async () => {
    const points = [CONTROL, SPEED].map((point) => ({ ...point, group: "command", readable: false }));
    const drive = await new Drive(points).started();
    await drive.run(WORDS.write(drive.unit(1), 20, 1));
    drive.asked();
    assert.deepEqual(await drive.after(4000), ["write 20: 5 0"]);
  });

  it("switch nothing on before their offs are acknowledged, with offsFirst", async () => {
    const drive = new Drive([coil("close", 0), coil("open", 1)], { close: true, open: false }, { offsFirst: true });
    await drive.started({ open: true });
    drive.quirk = (_, start) => (start === 1 ? 4 : undefined);
    await drive.after(10_000);
    assert.deepEqual([drive.cells[0], drive.cells[1]], [undefined, 1]);
    drive.quirk = () => undefined;
    await drive.after(5000);
    assert.deepEqual([drive.cells[0], drive.cells[1], drive.owed], [1, 0, []]);
  });

  it("are replaced by a coil node's write", async () => {
    const drive = await new Drive([coil("run", 3)], { run: false }).started({ run: true });
    await drive.run(COIL_CELLS.write(drive.unit(1), 3, true));
    assert.deepEqual(drive.owed, []);
  });

  it("are written when the bus closes, or else by the next bus", async () => {
    const drive = await new Drive().started();
    await drive.redeploy();
    assert.deepEqual(drive.asked(), STOP);
    await drive.started();
    drive.quirk = () => "ignore";
    await drive.redeploy();
    await drive.redeploy();
    drive.quirk = () => undefined;
    await drive.after(10_000);
    assert.deepEqual([drive.cells[20], drive.cells[21], drive.owed], [5, 0, []]);
  });

  it("do not hang a close while the read that one needs is held back as ignored", async () => {
    const points = [
      { name: "run", start: 20, bit: 0, writable: true },
      { name: "other", start: 30 },
    ];
    const drive = await new Drive(points, { run: false }).started({ run: true });
    drive.quirk = (code, start) => (code === 3 && start === 20 ? "ignore" : undefined);
    drive.bus.poll(200, () =>
      drive.read("other").then(
        () => undefined,
        () => undefined,
      ),
    );
    await drive.after(30_000);
    await drive.redeploy();
    drive.quirk = () => undefined;
    await drive.after(10_000);
    assert.deepEqual([drive.cells[20], drive.owed], [0, []]);
  });

  it("are checked when they are made", () => {
    const scaled = [
      { name: "limit", start: 0, exponent: "sf", writable: true },
      { name: "sf", start: 1, dataType: "int16" },
    ];
    const group = [CONTROL, SPEED].map((point) => ({ ...point, group: "command", readable: false }));
    const cases: [object[], object, RegExp][] = [
      [[CONTROL], { speed: 0 }, /rest has "speed", which is none of/],
      [[CONTROL], { control: "halt" }, /rest\.control is "halt"/],
      [[CONTROL], { control: 70_000 }, /rest\.control is 70000/],
      [[KIND], { kind: 0 }, /"kind" is read-only/],
      [scaled, { limit: 5 }, /"limit", whose exponent is not known/],
      [group, { speed: 0 }, /"control" cannot be read/],
    ];
    for (const [points, rest, message] of cases) assert.throws(() => new Drive(points, rest), { code: "BAD_CONFIG", message });
    assert.doesNotThrow(() => new Drive(scaled, { limit: 0 }));
  });
});

describe("a point with expect", () => {
  const identified = () => new Drive([KIND, CONTROL, SPEED, coil("fan", 3)]);

  it("is read before the first value or write, and not again while nothing happens", async () => {
    const drive = identified();
    await drive.run(drive.read("speed"));
    await drive.run(drive.write({ speed: 20 }));
    await drive.run(drive.read("speed"));
    assert.deepEqual(drive.asked(), ["read 11+1", "read 21+1", "write 21: C8", "read 21+1"]);
  });

  it("keeps every node from values and writes while it has another value, and lets them on once it is right", async () => {
    const drive = identified();
    drive.cells[11] = 100;
    const unit = drive.unit(1);
    const tries = [
      () => drive.read("speed"),
      () => drive.drive(RUNNING),
      () => WORDS.read(unit, 3, 0, 1),
      () => WORDS.write(unit, 0, 1),
      () => COIL_CELLS.write(unit, 3, false),
      () => sendPdu(unit, { code: 0x42, data: Buffer.alloc(0) }),
      () => sendPdu(unit, { code: 3, data: Buffer.of(0, 0, 0, 1) }),
    ];
    for (const each of tries) await drive.fails(each(), "MISMATCH", /"kind" is 100, not 341/);
    assert.deepEqual([drive.asked(), drive.owed], [["read 11+1"], []]);
    drive.cells[11] = 341;
    await drive.after(1000);
    assert.deepEqual(await drive.run(drive.read("speed")), { speed: 0 });
  });

  it("shows a swap that no exchange has failed for, in the read that holds it", async () => {
    const drive = identified();
    await drive.run(drive.read());
    drive.cells[11] = 100;
    await drive.fails(drive.read(), "MISMATCH");
    await drive.fails(drive.write({ speed: 20 }), "MISMATCH");
  });

  it("holds rest values back from another device, also on the next bus, until the right one is there again", async () => {
    const drive = await identified().started();
    drive.quirk = () => "ignore";
    await drive.after(20_000);
    [drive.cells[11], drive.quirk] = [100, () => undefined];
    await drive.after(20_000);
    await drive.redeploy();
    await drive.after(20_000);
    assert.deepEqual([drive.cells[20], drive.owed.sort()], [1, ["control", "speed"]]);
    drive.cells[11] = 341;
    await drive.after(10_000);
    assert.deepEqual([drive.cells[20], drive.owed], [5, []]);
  });

  it("keeps a rest value owed that another device has taken, which came just after the question", async () => {
    const drive = await identified().started();
    drive.quirk = () => "ignore";
    await drive.after(20_000);
    drive.quirk = (code) => (code === 6 ? void (drive.cells[11] = 100) : drive.cells[11] === 100 ? undefined : "ignore");
    await drive.after(20_000);
    assert.deepEqual(drive.owed.sort(), ["control", "speed"]);
  });

  it("is read in a deploy too, before a rest value goes to a unit that was offline", async () => {
    const drive = await identified().started();
    drive.quirk = () => "ignore";
    await drive.after(20_000);
    [drive.cells[11], drive.quirk] = [100, () => undefined];
    await drive.redeploy();
    assert.deepEqual([drive.cells[20], drive.cells[21]], [1, 250]);
  });

  for (const [what, fate, code] of [
    ["refuses", 2, "MISMATCH"],
    ["ignores", "ignore", "TIMEOUT"],
  ] as const) {
    it(`gives no value, but holds no off back, if the unit ${what} it`, async () => {
      const drive = await identified().started();
      drive.quirk = (_, start) => (start === 11 ? fate : undefined);
      drive.unit(1).module.identity.invalidate("out-of-reach");
      await drive.fails(drive.read("speed"), code);
      await drive.after(15_000);
      await drive.run(COIL_CELLS.write(drive.unit(1), 3, false));
      assert.deepEqual([drive.cells[20], drive.cells[3], drive.owed], [5, 0, []]);
      drive.quirk = () => undefined;
      await drive.after(10_000);
      assert.deepEqual(await drive.run(drive.read("speed")), { speed: 0 });
    });
  }
});
