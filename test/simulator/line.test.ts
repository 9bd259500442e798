import assert from "node:assert/strict";
import fc from "fast-check";
import { bits, bytes, rig } from "./rig";

const READ_COILS = bytes("01 01 00 64 00 08 7c 13");
const NO_COILS = bytes("01 01 01 00 51 88");
const MIXED = { 1: "M7244", 2: "7060" };
const round = (ms: number) => Number(ms.toFixed(3));

describe("the simulated line", () => {
  describe("pacing", () => {
    for (const [name, options, request, expectedMs] of [
      ["a DCON reply ends after 10 characters and 1 ms", {}, "@02\r", 11.417],
      ["a slow module adds its turnaround", { turnaroundMs: 110 }, "@02\r", 120.417],
      ["parity and a second stop bit take their time", { line: { baudRate: 1200, parity: "even", stopBits: 2 } }, "@02\r", 101],
      ["a Modbus reply ends after 14 characters and the silence", {}, READ_COILS, 18.594],
    ] as const) {
      it(name, async () => {
        const { clock, chunks, write } = await rig(MIXED, { paced: true, ...options });
        write(request);
        await clock.advance(1000);
        assert.deepEqual(
          chunks.map(({ atMs }) => round(atMs)),
          [expectedMs],
        );
        assert.equal(clock.pending, 0);
      });
    }

    it("unpaced, the reply takes no time but does not come inside write()", async () => {
      const { chunks, write, heard } = await rig("7060");
      write("@01\r");
      assert.equal(chunks.length, 0);
      assert.equal(await heard(0), ">0000\r");
    });

    it("closing in mid-exchange leaves no timer; the write lands, and its reply is not heard later", async () => {
      const { clock, write, close, reopen, ask } = await rig("7060", { paced: true });
      write("@015\r");
      await close();
      write("@01F\r");
      assert.equal(clock.pending, 0);
      await reopen();
      assert.equal(await ask("@01", 100), ">0500\r");
    });
  });

  describe("framing", () => {
    it("both protocols are answered however their bytes are split or joined", async () => {
      const stream = Buffer.concat([Buffer.from("$02M\r"), READ_COILS, Buffer.from("@02\r~**\r"), READ_COILS, READ_COILS]);
      const replies = Buffer.concat([Buffer.from("!027060\r"), NO_COILS, Buffer.from(">0000\r"), NO_COILS, NO_COILS]);
      const splitAnywhere = fc.asyncProperty(fc.array(fc.nat(stream.length)), async (cuts) => {
        const { write, take } = await rig(MIXED, { paced: true });
        [0, ...cuts.sort((a, b) => a - b)].forEach((start, index) => write(stream.subarray(start, cuts[index])));
        assert.deepEqual(await take(1000), replies);
      });
      await fc.assert(splitAnywhere, { seed: 1, numRuns: 100 });
    });

    it("half a frame of either protocol does not spoil the next", async () => {
      const { write, take, expect } = await rig(MIXED);
      write("#0210");
      await expect("@02 → >0000");
      write(bytes("01 10 00 6c 00 02 f0 24"));
      await expect("@02 → >0000");
      write(READ_COILS);
      assert.deepEqual(await take(), NO_COILS);
    });

    it("no stream of bytes makes it throw or go deaf", async () => {
      const models = { 1: "M7244", 2: "R4060", 3: "7011D", 4: "7018+", 5: "7024", 6: "ADAM-4118", 7: "7043", 0xee: "7060" };
      const nearCommand = fc.stringMatching(/^[$#%@~](0[2-7]|\*\*)[0-9A-FHILMORSTXZ+.-]{0,8}\r$/).map((text) => Buffer.from(text));
      const binary = fc.uint8Array({ maxLength: 300, size: "max" }).map((array) => Buffer.from(array));
      const survives = fc.asyncProperty(fc.array(fc.oneof(nearCommand, nearCommand, binary), { size: "medium" }), async (stream) => {
        const { write, take, expect } = await rig(models);
        stream.forEach(write);
        write("\r");
        await take(100);
        await expect("$EEM → !EE7060");
      });
      await fc.assert(survives, { seed: 2, numRuns: 100 });
    });
  });

  it("an observer reads the wire and the outputs as a transcript, until it stops", async () => {
    const { line, module, ask } = await rig("7060", { paced: true });
    const transcript: unknown[] = [];
    const stop = line.observe((event) =>
      transcript.push(
        event.kind === "outputs"
          ? [round(event.atMs), event.module === module, event.outputs]
          : [round(event.startMs), round(event.atMs), event.kind, event.text],
      ),
    );
    await ask("@015", 100);
    stop();
    await ask("@010", 100);
    assert.deepEqual(transcript, [
      [0, 5.208, "request", "@015"],
      [5.208, true, bits("1010")],
      [6.208, 8.292, "reply", ">"],
    ]);
  });
});
