import assert from "node:assert/strict";
import fc from "fast-check";
import { writeDigital } from "../../src/features/digital/write";
import { registerCells } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import { channel, Rig, type Driver } from "../support/rig";
import { bytesOf, rtu, Scripted, textOf } from "../support/scripted-line";
import { mbap, TcpRig } from "../support/tcp-server";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

/** Sends a unit and a PDU, given as hex bytes, and gives the reply's data in the same form. */
function send(rig: Driver, message: string) {
  const bytes = bytesOf(message);
  return sendPdu(rig.unit(bytes[0]), { code: bytes[1], data: bytes.subarray(2) }).then(textOf);
}
const dataOf = (message: string) => message.slice(6);
const READ = rtu("01 03 00 00 00 01");
const READ_REPLY = rtu("01 03 02 00 07");

/** The examples of the Modbus Application Protocol Specification V1.1b3, with a unit before them. */
const STANDARD = [
  ["01 03 00 6B 00 03", "01 03 06 02 2B 00 00 00 64"],
  ["01 06 00 01 00 03", "01 06 00 01 00 03"],
  ["01 07", "01 07 6D"],
  ["01 0B", "01 0B FF FF 01 08"],
  ["01 0C", "01 0C 08 00 00 01 08 01 21 20 00"],
  ["01 0F 00 13 00 0A 02 CD 01", "01 0F 00 13 00 0A"],
  ["01 10 00 01 00 02 04 00 0A 01 02", "01 10 00 01 00 02"],
  ["01 14 0E 06 00 04 00 01 00 02 06 00 03 00 09 00 02", "01 14 0C 05 06 0D FE 00 20 05 06 33 CD 00 40"],
  ["01 17 00 03 00 06 00 0E 00 03 06 00 FF 00 FF 00 FF", "01 17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF"],
  ["01 18 04 DE", "01 18 00 06 00 02 01 B8 12 84"],
  ["01 2B 0E 01 00", "01 2B 0E 01 01 00 00 02 00 03 41 0D 43 01 02 58 58"],
];

describe("a request with any function", () => {
  it("gives the reply to each standard function as soon as it is whole", async () => {
    const rig = new Scripted(Object.fromEntries(STANDARD.map(([request, reply]) => [rtu(request), rtu(reply)])));
    for (const [request, reply] of STANDARD) {
      const startedAt = rig.clock.now();
      assert.equal(await rig.run(send(rig, request)), dataOf(reply));
      assert.deepEqual(rig.sent(), [rtu(request)]);
      assert.ok(rig.clock.now() - startedAt < 20, request);
    }
  });

  for (const lenient of [false, true]) {
    it(`gives them on Modbus TCP too, ${lenient ? "from a server whose length is always 6" : "and a vendor's own"}`, async () => {
      const cases = lenient ? STANDARD : [...STANDARD, ["01 41", "01 41"], ["01 41 07", "01 41 01 02 03"]];
      const replies = Object.fromEntries(cases);
      const rig = new TcpRig((message, id) => (lenient ? mbap(0, replies[message]).fill(6, 5, 6) : mbap(id, replies[message])), {
        lenient,
      });
      for (const [request, reply] of cases) assert.equal(await rig.run(send(rig, request)), dataOf(reply));
      assert.equal(rig.server.connections, 1);
    });
  }

  it("is not cut short by a lenient server's wrong length", async () => {
    const rig = new TcpRig(() => mbap(0, "01 41 01 02 03 04 05 06").fill(6, 5, 6), { lenient: true });
    await rig.fails(send(rig, "01 41"), "NOT_CONNECTED");
  });

  it("takes a reply of any length and content, however it is cut up", async () => {
    const pieces = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
    const property = fc.asyncProperty(fc.uint8Array({ maxLength: 252, size: "max" }), pieces, async (data, sizes) => {
      const rig = new Scripted({});
      const reply = bytesOf(rtu(textOf(Buffer.from([1, 0x41, ...data]))));
      rig.line.answer = () => {
        for (let at = 0, index = 0; at < reply.length; index++)
          rig.line.say(reply.subarray(at, (at += sizes[index % sizes.length])), 5 + index);
      };
      assert.deepEqual(await rig.run(sendPdu(rig.unit(1), { code: 0x41, data: Buffer.of(9) })), Buffer.from(data));
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  describe("whose reply's CRC also fits a byte earlier", () => {
    const early = rtu("01 41 07");
    const reply = `${early} 00`;

    it("waits for that last byte", async () => {
      const rig = new Scripted({ [rtu("01 41")]: early });
      rig.line.say(Buffer.of(0), 25);
      assert.equal(await rig.run(send(rig, "01 41")), reply.slice(6, 11));
    });

    it("is refused on a line that is known to add 00, but not for an added FF", async () => {
      const rig = new Scripted({ [READ]: `${READ_REPLY} 00`, [rtu("01 41")]: [`${early} FF`, reply] });
      await rig.run(WORDS.read(rig.unit(1), 3, 0, 1));
      assert.equal(await rig.run(send(rig, "01 41")), "07");
      await rig.fails(send(rig, "01 41"), "BAD_REPLY", /last byte is 00/);
    });
  });

  it("takes function 3 with four bytes for a register, and function 5 with a board's own value", async () => {
    const toggle = "01 05 00 00 55 00";
    const rig = new Scripted({ [rtu("01 03 1B 59 00 01")]: rtu("01 03 04 43 66 00 00"), [rtu(toggle)]: rtu(toggle) });
    assert.equal(await rig.run(send(rig, "01 03 1B 59 00 01")), "04 43 66 00 00");
    assert.equal(await rig.run(send(rig, toggle)), dataOf(toggle));
  });

  it("names an exception and a damaged reply", async () => {
    const rig = new Scripted({ [rtu("01 41")]: rtu("01 C1 01"), [rtu("01 42")]: "01 42 01 02 03 04 05" });
    assert.equal((await rig.fails(send(rig, "01 41"), "MODBUS_EXCEPTION", /run function 65 with exception 1/)).exception, 1);
    await rig.fails(send(rig, "01 42"), "CHECKSUM");
  });

  for (const request of ["01 41", "01 03 00 09 00 01", "01 06 00 01 00 03", "01 0F 00 13 00 0A 02 CD 01"]) {
    it(`sends ${request} once, whether the unit is silent or busy`, async () => {
      const busy = rtu(textOf(Buffer.of(1, bytesOf(request)[1] | 0x80, 6)));
      const rig = new Scripted({ [rtu(request)]: [busy, null] }, { retries: 3 });
      await rig.fails(send(rig, request), "MODBUS_EXCEPTION");
      await rig.fails(send(rig, request), "TIMEOUT");
      assert.deepEqual(rig.sent(), [rtu(request), rtu(request)]);
    });
  }

  describe("that is answered with its own bytes", () => {
    const CLEAR = "01 42 80 11";
    /** Has the adapter play back each request. */
    function echoing(rig: Scripted) {
      const answer = rig.line.answer.bind(rig.line);
      rig.line.answer = (request) => (rig.line.say(request, 1), answer(request));
      return rig;
    }

    it("succeeds each time, and at once when a read has shown that there is no echo", async () => {
      const rig = new Scripted({ [CLEAR]: CLEAR, [READ]: READ_REPLY });
      for (let count = 0; count < 2; count++) assert.equal(await rig.run(send(rig, "01 42")), "");
      await rig.run(WORDS.read(rig.unit(1), 3, 0, 1));
      const startedAt = rig.clock.now();
      assert.equal(await rig.run(send(rig, "01 42")), "");
      assert.ok(rig.clock.now() - startedAt < 20);
      assert.deepEqual(rig.sent(), [CLEAR, CLEAR, READ, CLEAR]);
    });

    it("does not take an adapter's echo for the reply that follows it", async () => {
      const rig = echoing(new Scripted({ [CLEAR]: rtu("01 42 05") }));
      assert.equal(await rig.run(send(rig, "01 42")), "05");
    });

    it("fails on an echo alone, where the adapter is known to give one", async () => {
      const rig = echoing(new Scripted({ [CLEAR]: [CLEAR, null] }, { echo: true }));
      assert.equal(await rig.run(send(rig, "01 42")), "");
      await rig.fails(send(rig, "01 42"), "TIMEOUT");
    });

    it("does not give the late reply to a request whose echo passed for its reply", async () => {
      const rig = echoing(new Scripted({ [rtu("01 42 02")]: rtu("01 42 01 01") }));
      await rig.run(send(rig, "01 42 01"));
      await rig.fails(send(rig, "01 42 02"), "TIMEOUT");
    });
  });

  for (const link of ["serial", "tcp"] as const) {
    it(`never takes another request's reply on a ${link} link, nor gives its own to another`, async () => {
      const step = fc.record({
        kind: fc.constantFrom("own", "three", "read"),
        delayMs: fc.constantFrom(5, 5, 5, 500, 900, 1500, null),
      });
      let values = 0;
      const property = fc.asyncProperty(fc.array(step, { minLength: 8 }), fc.boolean(), async (steps, answersResync) => {
        const rig = new Scripted({}, { retries: 0 }, link);
        let [number, delayMs, freeAt] = [0, 5 as number | null, 0];
        // The unit answers in order, and each reply tells which step it was sent in.
        rig.line.answer = (request) => {
          const [, code, start] = bytesOf(request);
          const isResync = code !== 0x41 && start !== 0x10;
          if (isResync ? !answersResync : delayMs === null) return;
          freeAt = Math.max(freeAt + 50, rig.clock.now() + (isResync ? 5 : delayMs!));
          rig.line.say(rtu(textOf(Buffer.from(isResync ? [1, code | 0x80, 2] : [1, code, 2, 0, number]))), freeAt - rig.clock.now());
        };
        for (const { kind, delayMs: delay } of steps) {
          [number, delayMs] = [number + 1, delay];
          const asked =
            kind === "read"
              ? WORDS.read(rig.unit(1), 3, 0x1000 + number, 1)
              : sendPdu(rig.unit(1), { code: kind === "own" ? 0x41 : 3, data: bytesOf("10 00 00 01") });
          const got = await rig.run(asked.then((reply) => reply.at(-1)).catch((error) => void assert.ok(error.code)));
          if (got !== undefined) values++;
          assert.ok(got === undefined || got === number, `step ${number} got the reply to step ${got}`);
        }
      });
      await fc.assert(property, { seed: 2, numRuns: 40 });
      assert.ok(values > 60, `only ${values} values`);
    });
  }

  describe("on a unit with a pulse", () => {
    async function pulsed() {
      const rig = new Rig({ 1: "modbus:8DO" });
      await rig.run(writeDigital(rig.module(1, "modbus:8DO"), channel(0), true, { lengthMs: 1000 }));
      return rig;
    }

    it("leaves the switch-off owed, unless it is a standard write to that coil", async () => {
      const [other, standard] = [await pulsed(), await pulsed()];
      await other.fails(send(other, "01 41"), "MODBUS_EXCEPTION");
      await standard.run(send(standard, "01 05 00 00 FF 00"));
      for (const rig of [other, standard]) await rig.clock.advance(2000);
      assert.deepEqual([other.sim(1).outputs[0], standard.sim(1).outputs[0]], [false, true]);
    });

    it("is not sent before a switch-off that is due", async () => {
      const rig = await pulsed();
      rig.line.faults.often(1, { kind: "lose-request" }, "01 05");
      await rig.clock.advance(1100);
      await rig.fails(send(rig, "01 41"), "EXPIRED");
      assert.ok(!rig.sent().some((request) => request.startsWith("01 41")));
    });
  });
});
