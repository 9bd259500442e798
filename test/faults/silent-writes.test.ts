import assert from "node:assert/strict";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { endOf, repeat } from "./cabinet";
import { onEveryLine, PROTOCOLS } from "./matrix";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

/** `#011201` and `01 05 00 6E FF 00` are both "2 on". */
function switchIn(frame: string) {
  const [, channel, on] = /^#011(\d)0(\d)/.exec(frame) ?? /^01 05 00 (6.) (..)/.exec(frame) ?? [];
  if (channel === undefined) return [];
  return `${channel.length === 1 ? channel : parseInt(channel, 16) - 108} ${parseInt(on, 16) ? "on" : "off"}`;
}

onEveryLine("writes to a silent module", (start, protocol) => {
  /** Module 1 hears, but is not heard and is offline. Module 2 is polled. */
  async function mute(settings = { maxWaitMs: 30_000 }, before: (rig: Awaited<ReturnType<typeof start>>) => unknown = () => undefined) {
    const rig = await start(2, settings);
    await rig.run(rig.write(1, 3, false));
    await before(rig);
    rig.poll(2, 200);
    rig.poll(1, 200);
    const mend = rig.line.faults.often(1, { kind: "lose-reply" }, /^(.01|01 )/);
    await rig.clock.advance(4000);
    rig.sent();
    return Object.assign(rig, { mend, switched: () => rig.sent().flatMap(switchIn) });
  }

  it("sends the newest for each output, offs first, and ends the others in EXPIRED", async () => {
    const rig = await mute();
    const asked = [rig.write(1, 0, false), rig.write(1, 1, true), rig.write(1, 2, true), rig.write(1, 0, true), rig.write(1, 2, false)];
    const replaced = rig.fails(asked[0], "EXPIRED", /Module 1|unit 1/);
    const ends = Promise.all(asked.map(endOf));
    assert.match((await replaced).message, /not sent.*newer write/);
    assert.deepEqual(await rig.run(ends), ["EXPIRED", "TIMEOUT", "EXPIRED", "TIMEOUT", "TIMEOUT"]);
    assert.deepEqual(rig.switched(), ["2 off", "1 on", "0 on"]);
    assert.deepEqual(rig.sim(1).outputs, [true, true, false, false]);
  });

  it("keeps the off ahead when the module returns with writes waiting", async () => {
    const rig = await mute();
    const ends = Promise.all([rig.write(1, 0, false), rig.write(1, 1, true), rig.write(1, 0, false)].map(endOf));
    rig.mend();
    assert.deepEqual(await rig.run(ends), ["EXPIRED", "done", "done"]);
    assert.deepEqual([...new Set(rig.switched())], ["0 off", "1 on"]);
  });

  for (const [title, between] of Object.entries({ "a write with an on and an off": { 1: true, 2: false }, "a toggle": { 1: "toggle" } })) {
    it(`keeps an off that is repeated ahead of ${title}`, async () => {
      const rig = await mute(undefined, (each) => each.run(each.write(1, 0, true)));
      const together: boolean[] = [];
      rig.line.observe((event) => event.kind === "outputs" && together.push(event.outputs[0] && event.outputs[1]));
      const ends = Promise.all([rig.write(1, 0, false), rig.write(1, "all", between), rig.write(1, 0, false)].map(endOf));
      rig.mend();
      await rig.run(ends);
      assert.deepEqual([together.includes(true), rig.sim(1).outputs], [false, [false, true, false, false]]);
    });
  }

  it("gets round to every output when offs are repeated for all", async () => {
    const rig = await mute({ maxWaitMs: 5000 }, (each) => each.run(each.write(1, "all", 15)));
    const stop = repeat(rig, 1000, () => [0, 1, 2, 3].map((index) => endOf(rig.write(1, index, false))));
    await rig.clock.advance(15_000);
    stop();
    assert.deepEqual(rig.sim(1).outputs, [false, false, false, false]);
  });

  it("lets no on pass an off that expires unsent", async () => {
    const rig = await mute({ maxWaitMs: 300 });
    await rig.run(Promise.all([0, 1, 2].map(async () => endOf(rig.write(1, 3, false)))));
    while ((await rig.run(endOf(rig.write(1, 3, false)))) !== "TIMEOUT");
    rig.sent();
    const off = endOf(rig.write(1, 0, false));
    await rig.clock.advance(250);
    const on = rig.write(1, 1, true);
    await rig.fails(on, "EXPIRED", /an off that had to go first/);
    assert.deepEqual([await off, rig.switched()], ["EXPIRED", []]);
  });

  it("lets no on pass a pulse's switch-off, and sends both once the module answers", async () => {
    const rig = await mute(undefined, (each) => each.run(each.write(1, 0, true, 1000)));
    await rig.fails(rig.write(1, 1, true), "EXPIRED", /not sent.*pulse on \w+ has to be switched off first/);
    assert.deepEqual([...new Set(rig.switched())], ["0 off"]);
    const on = rig.write(1, 1, true);
    rig.mend();
    await rig.run(on);
    assert.deepEqual([...new Set(rig.switched())], ["0 off", "1 on"]);
  });

  it("tries each of several owed switch-offs, though none is acknowledged", async () => {
    const rig = await mute(undefined, async (each) => {
      for (const index of [0, 1, 2, 3]) await each.run(each.write(1, index, true, 3000));
    });
    await rig.clock.advance(15_000);
    assert.deepEqual(rig.sim(1).outputs, [false, false, false, false]);
  });

  it("lets a toggle replace nothing, and nothing replace it", async () => {
    const rig = await mute();
    const ends = Promise.all([rig.write(1, 0, true), rig.write(1, 0, "toggle"), rig.write(1, 0, "toggle")].map(endOf));
    rig.mend();
    assert.deepEqual(await rig.run(ends), ["done", "done", "done"]);
    assert.equal(rig.sim(1).outputs[0], true);
  });

  if (protocol !== PROTOCOLS.Modbus) return;

  it("sends register writes in order", async () => {
    const rig = await mute();
    const ends = await rig.run(Promise.all([1, 0, 1].map((value) => endOf(WORDS.write(rig.unit(1), 108, value)))));
    assert.deepEqual(ends, ["TIMEOUT", "TIMEOUT", "TIMEOUT"]);
    const values = rig.sent().flatMap((frame) => /^01 06 00 6C 00 (..)/.exec(frame)?.[1] ?? []);
    assert.deepEqual(values, ["01", "00", "01"]);
  });

  it("takes a coil node's write and a digital node's for writes to one output", async () => {
    const rig = await mute();
    const ends = await rig.run(Promise.all([rig.write(1, 1, true), COIL_CELLS.write(rig.unit(1), 109, false)].map(endOf)));
    assert.deepEqual([ends, rig.switched()], [["EXPIRED", "TIMEOUT"], ["1 off"]]);
  });

  it("never sends an older write after a newer broadcast", async () => {
    const rig = await mute();
    await rig.run(endOf(rig.write(1, 3, false)));
    const asked = [rig.write(1, 0, true), rig.write(1, 1, true), COIL_CELLS.write(rig.unit(0), 108, false)];
    assert.deepEqual(await rig.run(Promise.all(asked.map(endOf))), ["EXPIRED", "TIMEOUT", "done"]);
    assert.deepEqual(rig.sim(1).outputs, [false, true, false, false]);
  });

  it("has a broadcast wait for the retry of an older write", async () => {
    const rig = await start();
    await rig.run(rig.write(1, 0, false));
    rig.line.faults.once({ kind: "lose-request" }, protocol.write);
    await rig.run(Promise.all([rig.write(1, 0, true), COIL_CELLS.write(rig.unit(0), 108, false)]));
    await rig.clock.advance(200);
    assert.equal(rig.sim(1).outputs[0], false);
  });
});
