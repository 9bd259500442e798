import assert from "node:assert/strict";
import fc from "fast-check";
import { readDigital } from "../../src/features/digital/read";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import { scan } from "../../src/features/scan";
import { nextAsciiPiece } from "../../src/protocol/modbus-ascii";
import { ListedRig } from "../support/listed-rig";
import { Rig, type Driver } from "../support/rig";
import { bytesOf, Scripted, textOf } from "../support/scripted-line";

const ASCII = { modbusFraming: "ascii" } as const;
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const read = (rig: Driver, start = 0, count = 1) => WORDS.read(rig.unit(1), 3, start, count);
const raw = (text: string) => Buffer.from(text, "latin1");
const frame = (text: string) => textOf(raw(`${text}\r\n`));

/** The LRCs in these tests are from pymodbus. */
const READ = frame(":010300000001FB");
const SEVEN = ":0103020007F3\r\n";
const WRITE = frame(":01050000FF00FB");

describe("Modbus ASCII", () => {
  const answering = (reply: string, settings = {}) => new Scripted({ [READ]: raw(reply) }, { ...ASCII, retries: 0, ...settings });

  it("takes a reply in either case, after padding, noise or a false start", async () => {
    for (const reply of [SEVEN, SEVEN.toLowerCase(), `\x00\xff${SEVEN}`, `\x93x${SEVEN}`, `:0103${SEVEN}`, `!01\r${SEVEN}`]) {
      const rig = answering(reply);
      assert.deepEqual([await rig.run(read(rig)), rig.sent()], [[7], [READ]], reply);
    }
  });

  it("names what is wrong with a reply", async () => {
    const WRONG = {
      ":0103020007F4\r\n": "CHECKSUM",
      ":01030200G7F3\r\n": "CHECKSUM",
      ":01030200": "BAD_REPLY",
      ":0103FC\r\n": "BAD_REPLY",
      ":0183027A\r\n": "MODBUS_EXCEPTION",
      ":0203020007F2\r\n": "TIMEOUT",
      "\x01\x03\x02\x00\x07\xf9\x86": "CHECKSUM",
    };
    for (const [reply, code] of Object.entries(WRONG)) {
      const rig = answering(reply);
      await rig.fails(read(rig), code);
    }
  });

  it("never gives another value for a reply with one wrong bit", async () => {
    for (let bit = 0; bit < 8 * SEVEN.length; bit++) {
      const reply = raw(SEVEN).map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
      const rig = answering(Buffer.from(reply).toString("latin1"));
      assert.deepEqual(await rig.run(read(rig).catch((error) => (assert.ok(error.code), [7]))), [7]);
    }
  });

  it("waits through a pause inside a frame, and past the timeout for one that is still arriving", async () => {
    const paused = answering(SEVEN.slice(0, 6), { timeoutMs: 1100 });
    paused.line.say(raw(SEVEN.slice(6)), 1000);
    assert.deepEqual(await paused.run(read(paused)), [7]);
    const slow = new Scripted({}, { ...ASCII, retries: 0 });
    [...SEVEN].forEach((character, index) => slow.line.say(raw(character), 150 + 30 * index));
    assert.deepEqual(await slow.run(read(slow)), [7]);
  });

  it("does not take an adapter's echo for the reply to a write", async () => {
    const rig = new Scripted({ [READ]: bytesOf(`${READ} ${textOf(raw(SEVEN))}`), [WRITE]: WRITE }, { ...ASCII, retries: 0 });
    assert.deepEqual(await rig.run(read(rig)), [7]);
    await rig.fails(COIL_CELLS.write(rig.unit(1), 0, true), "TIMEOUT");
  });

  it("carries any function, with a reply of the longest length or of its own bytes", async () => {
    const longest = raw(`:0141${"00".repeat(252)}BE\r\n`);
    const rig = new Scripted({ [frame(":0141BE")]: longest, [frame(":0142BD")]: frame(":0142BD") }, ASCII);
    const send = (code: number) => rig.run(sendPdu(rig.unit(1), { code, data: Buffer.alloc(0) }));
    assert.deepEqual([await send(0x42), await send(0x41)], [Buffer.alloc(0), Buffer.alloc(252)]);
  });

  it("cuts any bytes into pieces, and keeps few", () => {
    const part = fc.oneof(fc.constantFrom(":", "\r", "\n", SEVEN, ">00", "0".repeat(600)), fc.string({ unit: "binary-ascii" }));
    const property = fc.property(fc.array(part, { size: "medium" }), (parts) => {
      let bytes = raw(parts.join(""));
      for (let piece = nextAsciiPiece(bytes); piece; piece = nextAsciiPiece(bytes)) {
        assert.ok(piece.length > 0 && piece.length <= bytes.length);
        bytes = bytes.subarray(piece.length);
      }
      assert.ok(bytes.length <= 1026 || bytes.at(-1) === 0x0d);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  describe("on the simulator", () => {
    it("shares the line with DCON, and ends the line for DCON modules after a frame's line feed", async () => {
      const rig = new Rig({ 1: "modbus:8DO", 2: "7060" }, ASCII);
      await rig.run(COIL_CELLS.write(rig.unit(1), 0, true));
      await rig.run(readDigital(rig.module(2, "7060")));
      assert.deepEqual(await rig.run(COIL_CELLS.read(rig.unit(1), 1, 0, 2)), [true, false]);
      const line = rig.bus.traffic.since(0).map(({ bytes }) => bytes.toString("latin1"));
      assert.deepEqual(line.slice(0, 3), [":01050000FF00FB\r\n", ":01050000FF00FB\r\n", "\r"]);
      assert.deepEqual(line.slice(-2), [":010100000002FC\r\n", ":01010101FC\r\n"]);
    });

    it("has units that ignore the other framing, and a request of the wrong length", async () => {
      const line = new Rig({ 1: "M7244" }, ASCII);
      await line.fails(sendPdu(line.unit(1), { code: 3, data: Buffer.of(0) }), "TIMEOUT");
      const heard: Buffer[] = [];
      const connection = await line.line.open({ data: (bytes) => heard.push(bytes), lost: () => undefined });
      for (const request of [bytesOf("01 03 00 00 00 01 84 0A"), raw(":010300000001FC\r\n")]) connection.write(request);
      await line.clock.advance(500);
      assert.deepEqual(heard, []);
    });

    it("gives no late reply to the next read", async () => {
      const rig = new Rig({ 1: "M7244" }, { ...ASCII, retries: 0 });
      rig.line.faults.once({ kind: "delay", ms: 600 });
      await rig.fails(read(rig, 9), "TIMEOUT");
      assert.deepEqual(await rig.run(read(rig, 10)), [1]);
    });

    it("reaches each listed device at its own baud rate, and allows for the longer frames at that rate", async () => {
      const devices = [
        { name: "slow", address: 1, model: "M7244", baudRate: 1200 },
        { name: "fast", address: 2, model: "M7244", baudRate: 38400 },
        { name: "relays", address: 3, model: "LM-7060", baudRate: 19200 },
      ];
      const onLine = devices.map(({ address, model, baudRate }) => ({ address, model, baudRate }));
      const rig = new ListedRig(onLine, devices, { ...ASCII, timeoutMs: 20, retries: 0 });
      // Registers 9 and 10 hold the baud rate and the address.
      const settingsOf = (name: string) => WORDS.read(rig.device(name), 3, 9, 2);
      for (let round = 0; round < 2; round++) {
        const [slow, , fast] = await rig.run(Promise.all([settingsOf("slow"), readDigital(rig.device("relays")), settingsOf("fast")]));
        assert.deepEqual([...slow, ...fast], [1200, 1, 38400, 2]);
      }
    });

    it("is scanned in both protocols", async () => {
      const rig = new Rig({ 1: "7060", 2: "M7244" }, ASCII);
      const options = { from: 1, to: 3, protocols: ["dcon", "modbus"], timeoutMs: 50, deep: false } as const;
      const { found } = await rig.run(scan(rig.network, { closed: false }, options, () => undefined));
      assert.deepEqual(
        found.map(({ protocol, address }) => `${protocol} ${address}`),
        ["dcon 1", "modbus 2"],
      );
    });

    for (const [dataBits, bits] of [
      [8, 11],
      [7, 10],
    ] as const) {
      it(`allows for the time of each character of ${bits} bits, and for no silence`, async () => {
        const rig = new Rig({ 1: "M7244" }, { ...ASCII, dataBits, parity: "even", baudRate: 1200, timeoutMs: 5, retries: 0 });
        // A request has 17 characters, and a reply with 4 registers has 27. The unit takes 1 ms.
        const exchangeMs = (44 * bits) / 1.2 + 1;
        await rig.run(read(rig, 100, 4));
        const startedAt = rig.clock.now();
        await rig.run(read(rig, 100, 4));
        assert.ok(Math.abs(rig.clock.now() - startedAt - exchangeMs) < 1, `${rig.clock.now() - startedAt} ms`);
        assert.ok(Math.abs(rig.bus.exchangeMs({ protocol: "modbus", address: 1 }, 8 + 13) - exchangeMs) < 1);
      });
    }

    it("refuses a read that only in ASCII could keep the line until a watchdog trips", async () => {
      for (const [modbusFraming, code] of [
        ["rtu", undefined],
        ["ascii", "BAD_CONFIG"],
      ] as const) {
        const rig = new Rig({ 1: "M7244" }, { modbusFraming });
        rig.network.feeder.join({ tripAfterMs: 600 });
        assert.equal((await rig.run(read(rig, 0, 25).catch((error) => error))).code, code);
      }
    });
  });
});
