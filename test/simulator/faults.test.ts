import assert from "node:assert/strict";
import { bits, bytes, rig } from "./rig";

describe("faults on the simulated line", () => {
  it("a lost request is not obeyed, but one whose reply is lost is", async () => {
    const { line, module, expect } = await rig("7060");
    const seen: string[] = [];
    line.observe((event) => event.kind !== "outputs" && event.lost && seen.push(event.text));
    line.faults.once({ kind: "lose-request" });
    line.faults.once({ kind: "lose-reply" });
    await expect("#011001", "#011101", "#011201 → >");
    assert.deepEqual(module.outputs, bits("0110"));
    assert.deepEqual(seen, ["#011001", ">"]);
  });

  it("a one-shot waits for a request that matches, and two of a kind take turns", async () => {
    const { line, expect, write, take } = await rig({ 1: "M7244", 2: "7060" });
    line.faults.once({ kind: "lose-reply" }, "$02M");
    line.faults.once({ kind: "lose-reply" }, /M$/);
    line.faults.once({ kind: "truncate", keep: 2 }, "01 01 00 64");
    await expect("@02 → >0000", "$02M", "$02M", "$02M → !027060");
    write(bytes("01 01 00 64 00 08 7c 13"));
    assert.deepEqual(await take(), bytes("01 01"));
  });

  for (const [fault, expected] of [
    [{ kind: "flip-bit", bit: 8 }, ">1000\r"],
    [{ kind: "junk", before: bytes("00 ff") }, "\x00\xff>0000\r"],
    [{ kind: "junk", after: "\n" }, ">0000\r\n"],
    [{ kind: "truncate", keep: 3 }, ">00"],
    [{ kind: "replace", bytes: "?01\r" }, "?01\r"],
  ] as const) {
    it(`${fault.kind} makes one reply ${JSON.stringify(expected)}`, async () => {
      const { line, ask } = await rig("7060");
      line.faults.once(fault);
      assert.deepEqual([await ask("@01"), await ask("@01")], [expected, ">0000\r"]);
    });
  }

  it("damage that is left to chance always damages", async () => {
    const { line, ask } = await rig("7060");
    for (const kind of ["flip-bit", "junk", "truncate"] as const) {
      const stop = line.faults.often(1, { kind });
      for (let round = 0; round < 30; round++) assert.ok(![">0000\r", ""].includes(await ask("@01")), kind);
      stop();
    }
    assert.equal(await ask("@01"), ">0000\r");
  });

  it("a probability strikes about that often, and the same way for the same seed", async () => {
    const run = async (seed: number) => {
      const { line, ask } = await rig("7060");
      line.faults.seed(seed);
      line.faults.often(0.25, { kind: "lose-reply" });
      const lost = [];
      for (let round = 0; round < 400; round++) if ((await ask("@01")) === "") lost.push(round);
      return lost;
    };
    const lost = await run(7);
    assert.ok(lost.length > 70 && lost.length < 130, `${lost.length} lost`);
    assert.deepEqual(await run(7), lost);
    assert.notDeepEqual(await run(8), lost);
  });

  it("a late module is overtaken by others but not by itself", async () => {
    const { line, ask, heard } = await rig({ 1: "7060", 2: "7050" });
    line.faults.once({ kind: "delay", ms: 390 });
    assert.deepEqual([await ask("@01", 300), await ask("$01M"), await ask("$02M", 89)], ["", "", "!027050\r"]);
    assert.equal(await heard(1), ">0000\r!017060\r");
  });

  it("a stall holds every reply and then delivers them in order", async () => {
    const { line, ask, heard } = await rig({ 1: "7060", 2: "7050" });
    line.faults.once({ kind: "stall", ms: 1500 });
    assert.deepEqual([await ask("$01M", 300), await ask("$02M", 1199)], ["", ""]);
    assert.equal(await heard(1), "!017060\r!027050\r");
  });

  it("clearing the faults ends a stall at once", async () => {
    const { line, ask, heard } = await rig("7060");
    line.faults.stall(60_000);
    assert.equal(await ask("@01", 1000), "");
    line.faults.clear();
    assert.equal(await heard(), ">0000\r");
  });

  it("fragments come a byte at a time, and the next reply waits behind them", async () => {
    const { line, clock, chunks, write } = await rig("7060");
    line.faults.once({ kind: "fragment", gapMs: 20 });
    write("@010\r@01\r");
    await clock.advance(100);
    assert.deepEqual(
      chunks.map(({ atMs, chunk }) => `${atMs} ${chunk}`),
      ["0 >", "20 \r", "20 >0000\r"],
    );
  });

  it("an adapter's echo comes before the reply, and without one", async () => {
    const { line, ask } = await rig("7060");
    line.faults.echo = true;
    assert.deepEqual([await ask("@01"), await ask("@02")], ["@01\r>0000\r", "@02\r"]);
  });

  it("noise fills the line and drowns replies until it ends or the line closes", async () => {
    const { line, clock, ask, close } = await rig("7060");
    line.faults.noise(true);
    const noise = await ask("$01M", 1000);
    assert.deepEqual([noise.length, noise.includes("7060")], [1000, false]);
    line.faults.noise(false);
    assert.equal(await ask("$01M", 1000), "!017060\r");
    line.faults.noise(true);
    await close();
    assert.equal(clock.pending, 0);
  });

  it("unplugging cuts off a request, is told once, and refuses to open until the adapter is back", async () => {
    const { line, clock, losses, write, reopen, ask } = await rig("7060", { paced: true });
    write("@01F\r");
    await clock.advance(2);
    line.faults.unplug();
    line.faults.unplug();
    assert.deepEqual([losses, clock.pending], [["The simulator is unplugged"], 0]);
    await assert.rejects(reopen(), { code: "NOT_CONNECTED" });
    line.faults.plugIn();
    write("@013\r");
    await reopen();
    assert.equal(await ask("@01", 100), ">0000\r");
  });
});
