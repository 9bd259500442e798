import assert from "node:assert/strict";
import fc from "fast-check";
import { registerCells } from "../../src/features/modbus";
import { modbusRequest, readBits, readWords, writeCoil, type Call } from "../../src/protocol/modbus-request";
import { encodeTcpFrame, nextTcpPiece } from "../../src/protocol/modbus-tcp";
import { bytesOf, textOf } from "../support/scripted-line";
import { mbap, TcpRig } from "../support/tcp-server";

const RUNS = { seed: 502, numRuns: 300 };
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

function cut(bytes: Buffer, at: number[]) {
  const ends = [...at.map((each) => each % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

/** The frames of a stream that arrives in these chunks, and what ended it, if anything. */
function piecesOf(chunks: Buffer[]) {
  const pieces: (Buffer | string)[] = [];
  let buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    buffer = Buffer.concat([buffer, chunk]);
    for (let piece = nextTcpPiece(buffer); piece; piece = nextTcpPiece(buffer)) {
      if (piece.kind !== "frame") return [...pieces, piece.kind];
      assert.ok(piece.frame.bytes.length >= 8);
      pieces.push(piece.frame.bytes);
      buffer = buffer.subarray(piece.frame.bytes.length);
    }
    assert.ok(buffer.length < 260);
  }
  return pieces;
}

describe("Modbus TCP frames", () => {
  it("are written as printed", () => {
    assert.equal(textOf(encodeTcpFrame(0x12, bytesOf("00 04 01 35 00 01"))), "00 12 00 00 00 06 00 04 01 35 00 01");
  });

  it("are read as printed", () => {
    const piece = nextTcpPiece(bytesOf("00 12 00 00 00 05 00 04 02 00 00"));
    assert.ok(piece?.kind === "frame");
    assert.equal(piece.transaction, 0x12);
    assert.deepEqual(modbusRequest(0, readWords(4, 0x135, 1)).reply.judge(piece.frame), { kind: "value", value: [0] });
  });

  it("have protocol id 0 and a length from 2 to 254", () => {
    const kindOf = (text: string) => nextTcpPiece(bytesOf(text))?.kind;
    assert.deepEqual(
      ["00 01 00 01", "00 01 00 00 00 01", "00 01 00 00 00 FF", "00 01 00 00 00 FE", "00 01 00 00 00 02 01 03"].map(kindOf),
      ["wrong-protocol", "absurd-length", "absurd-length", undefined, "frame"],
    );
  });

  it("are no answer unless their length is the function's own", () => {
    const wrong: [Call<unknown>, string[]][] = [
      [readWords(3, 0, 2), ["01 03", "01 03 04 00 01", "01 03 04 00 01 00 02 00", "01 83", "01 83 02 00"]],
      [readBits(1, 0, 9), ["01 01 02 FF"]],
      [writeCoil(0, true), ["01 05", "01 05 00 00 FF", "01 05 00 00 FF 00 00"]],
    ];
    for (const [call, messages] of wrong) {
      for (const message of messages) {
        const piece = nextTcpPiece(mbap(1, message));
        assert.ok(piece?.kind === "frame");
        assert.equal(modbusRequest(1, call).reply.judge(piece.frame).kind, "misshapen", message);
      }
    }
  });
});

describe("Modbus TCP, whatever the bytes and however they are cut", () => {
  const bytes = (maxLength: number) => fc.uint8Array({ maxLength }).map((each) => Buffer.from(each));
  /** Uniform bytes never get past the header, so most of these are frames, and many are near misses of the reply. */
  const frame = fc
    .tuple(fc.constantFrom(0, 1, 1, 1, 2), fc.constantFrom("01 03 02", "01 03 02", "02 03 02", "01 04 02", "01 03", "01 83"), bytes(3))
    .map(([transaction, head, rest]) => mbap(transaction, textOf(Buffer.concat([bytesOf(head), rest]))));
  const torn = fc.tuple(frame, fc.nat(10)).map(([whole, length]) => whole.subarray(0, length));
  const stream = fc
    .array(fc.oneof({ arbitrary: frame, weight: 10 }, torn, bytes(300)), { maxLength: 8 })
    .map((parts) => Buffer.concat(parts));
  const cuts = fc.array(fc.nat(), { maxLength: 8 });

  it("gives the same frames, which are the stream's own bytes in order", () => {
    const property = fc.property(stream, cuts, (all, at) => {
      const pieces = piecesOf(cut(all, at));
      assert.deepEqual(pieces, piecesOf([all]));
      const framed = Buffer.concat(pieces.filter((piece) => typeof piece !== "string"));
      assert.deepEqual(framed, all.subarray(0, framed.length));
    });
    fc.assert(property, { ...RUNS, numRuns: 2000 });
  });

  it("ends a read with a coded error, or with a value that was sent for its transaction, unit and function", async () => {
    const ends = new Set<string>();
    const property = fc.asyncProperty(stream, cuts, async (all, at) => {
      const rig = new TcpRig(() => void cut(all, at).forEach((chunk, index) => rig.server.say(chunk, index)), { retries: 0 });
      const result = await rig.run(WORDS.read(rig.unit(1), 3, 0, 1).catch((error: { code: string }) => error.code));
      ends.add(typeof result === "string" ? result : "value");
      if (typeof result === "string") return;
      assert.ok(all.includes(Buffer.from([0, 1, 0, 0, 0, 5, 1, 3, 2, result[0] >> 8, result[0] & 0xff])));
      assert.equal(result.length, 1);
    });
    await fc.assert(property, RUNS);
    assert.deepEqual([...ends].sort(), ["BAD_REPLY", "MODBUS_EXCEPTION", "NOT_CONNECTED", "TIMEOUT", "value"]);
  });
});
