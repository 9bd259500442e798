import assert from "node:assert/strict";
import fc from "fast-check";
import { ERROR_CODES } from "../../src/errors";
import { readAlarm } from "../../src/features/analog/alarm";
import { readAnalog } from "../../src/features/analog/read";
import { readCounters } from "../../src/features/counter/counter";
import { readDigital } from "../../src/features/digital/read";
import { registerCells } from "../../src/features/modbus";
import { identifyModule } from "../../src/features/setup/identify";
import { nextPiece, type Expected } from "../../src/protocol/splitter";
import { channel } from "../support/rig";
import { bytesOf, Scripted } from "../support/scripted-line";

const RUNS = { seed: 7018, numRuns: 300 };
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const EXPECTED: Expected = { heads: [Buffer.from([1, 3, 2]), Buffer.from([13, 1, 250])], echoes: [bytesOf("01 03 00 00 00 01 84 0A")] };

/** Uniform bytes hardly ever get past a parser's first character, so most of these are near misses. */
const fragment = fc.oneof(
  fc.uint8Array({ maxLength: 12 }).map((bytes) => Buffer.from(bytes)),
  fc.string({ unit: fc.constantFrom(..."!>?+-. 01489AF\r"), maxLength: 20 }).map((text) => Buffer.from(text)),
  fc
    .constantFrom("!01", ">", "\r", "+8888.8", "       ", "!01400600\r", "!010F0600\r", "\x01\x03\x02", "\x01\x83")
    .map((text) => Buffer.from(text, "latin1")),
);
const stream = fc.array(fragment, { maxLength: 12 }).map((parts) => Buffer.concat(parts));
const cuts = fc.array(fc.nat(), { maxLength: 8 });

function split(bytes: Buffer, at: number[]) {
  const ends = [...at.map((each) => each % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end)).filter((chunk) => chunk.length > 0);
}

function say(rig: Scripted, bytes: Buffer, at: number[], fromMs = 10) {
  split(bytes, at).forEach((chunk, index) => rig.line.say(chunk, fromMs + index));
}

describe("whatever the bytes, and however they are split", function () {
  this.timeout(60_000);

  it("the splitter always moves on, and keeps little", () => {
    const property = fc.property(fc.array(stream, { minLength: 20, maxLength: 40, size: "max" }), (chunks) => {
      let kept: Buffer = Buffer.alloc(0);
      for (const chunk of chunks) {
        kept = Buffer.concat([kept, chunk]);
        for (let piece; kept.length > 0 && (piece = nextPiece(kept, EXPECTED)); kept = kept.subarray(piece.length)) {
          assert.ok(piece.length > 0 && piece.length <= kept.length);
        }
        assert.ok(kept.length <= 512, `keeps ${kept.length} bytes`);
      }
    });
    fc.assert(property, RUNS);
  });

  it("a megabyte with no end of line leaves little behind", () => {
    for (const byte of [0x00, 0x01, 0x41]) {
      const piece = nextPiece(Buffer.alloc(2 ** 20, byte), EXPECTED)!;
      assert.ok(2 ** 20 - piece.length <= 512);
    }
  });

  it("a true reply gives its value", async () => {
    const property = fc.asyncProperty(cuts, async (at) => {
      const rig = new Scripted({}, { retries: 0, checksum: true });
      say(rig, Buffer.concat([bytesOf("00 FF"), bytesOf("01 03 02 6D 60 94 FC")]), at);
      assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 1)), [28000]);
      say(rig, bytesOf(">0F0014"), at);
      assert.deepEqual((await rig.run(readDigital(rig.module(1, "7060")))).value.outputs, [true, true, true, true]);
    });
    await fc.assert(property, RUNS);
  });

  it("anything else gives a coded error, or the value of a whole frame that is really there", async () => {
    let values = 0;
    const property = fc.asyncProperty(
      stream,
      fc.constantFrom(">0503\r", ">050\r", ">05033\r", ">05"),
      stream,
      cuts,
      async (before, middle, after, at) => {
        const rig = new Scripted({}, { retries: 0 });
        const bytes = Buffer.concat([before, Buffer.from(middle), after]);
        say(rig, bytes, at);
        const result = await rig.run(readDigital(rig.module(1, "7053")).catch((error) => error));
        if (result instanceof Error) return assert.ok(ERROR_CODES.includes(result.code), result.stack);
        const digits = result.value.inputs
          .reduce((sum, bit, index) => sum + Number(bit) * 2 ** index, 0)
          .toString(16)
          .toUpperCase()
          .padStart(4, "0");
        assert.match(bytes.toString("latin1"), new RegExp(`(^|[^ -~])> ?${digits}\r`));
        values++;
      },
    );
    await fc.assert(property, RUNS);
    assert.ok(values > 5, `only ${values} values`);
  });

  it("no operation throws anything but a coded error, hangs, or gives a number that is none", async () => {
    const operations = [
      (rig: Scripted) => readAnalog(rig.module(1, "LM-7011"), channel("all")),
      (rig: Scripted) => readAlarm(rig.module(1, "7011")),
      (rig: Scripted) => readCounters(rig.module(1, "7011"), channel(0)),
      (rig: Scripted) => identifyModule(rig.module(1)),
      (rig: Scripted) => WORDS.read(rig.unit(1), 3, 0, 1),
    ];
    const property = fc.asyncProperty(
      fc.constantFrom(...operations),
      fc.array(stream, { maxLength: 6 }),
      cuts,
      async (operation, replies, at) => {
        const rig = new Scripted({ $012: "!010F0600" });
        replies.forEach((reply, index) => say(rig, reply, at, 10 + 150 * index));
        const result = await rig.run(operation(rig).catch((error) => error));
        if (result instanceof Error) assert.ok(ERROR_CODES.includes(result.code), result.stack);
        else JSON.stringify(result, (_, value) => (assert.ok(typeof value !== "number" || Number.isFinite(value)), value));
      },
    );
    await fc.assert(property, RUNS);
  });
});
