import assert from "node:assert/strict";
import { crc16modbus } from "crc";
import fc from "fast-check";
import { RtuPort } from "../../src/server/rtu/rtu-port";
import { Server } from "../../src/server/server";
import type { Client } from "../../src/server/units";
import { t } from "../../src/text";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { FakeClock } from "../support/fake-clock";
import { bytesOf, hexOf } from "../support/master";

function frame(hex: string) {
  const crc = crc16modbus(bytesOf(hex));
  return Buffer.from([...bytesOf(hex), crc & 0xff, crc >> 8]);
}

const READ = frame("01 03 0000 0001");
const ON = frame("01 05 0000 FF00");
const VALUE = frame("01 03 02 0007");

/** Unit 1 on a line. It answers a read with 7, function 65 only when told to, and all else with the request. */
class Slave {
  readonly clock = new FakeClock();
  readonly server: Server;
  readonly asked: string[] = [];
  readonly sent: { bytes: Buffer; at: number }[] = [];
  line!: ConnectionEvents;
  slow?: { client: Client; finish(): void };
  echoes = false;

  constructor(echo = false) {
    const write = (bytes: Buffer) => {
      this.sent.push({ bytes, at: this.clock.now() });
      if (this.echoes) for (const [index, byte] of bytes.entries()) this.clock.after(5 + index, () => this.line.data(Buffer.of(byte)));
    };
    const transport: Transport = {
      name: "line",
      failsSilently: false,
      open: async (events) => ((this.line = events), { write, close: async () => undefined }),
    };
    const settings = { baudRate: 9600, parity: "none", stopBits: 1, echo } as const;
    this.server = new Server((units, events) => new RtuPort(transport, settings, units, this.clock, events), this.clock);
    this.server.offer(1, {
      answer: (pdu, client) => {
        this.asked.push(hexOf(pdu));
        if (pdu[0] === 65) return new Promise((resolve) => (this.slow = { client, finish: () => resolve(pdu) }));
        return pdu[0] === 3 ? bytesOf("03 02 0007") : pdu;
      },
    });
  }

  /** The chunks come 16 ms apart, as from a USB adapter. Gives the replies. */
  async hear(...chunks: Buffer[]) {
    for (const chunk of chunks) {
      await this.clock.advance(16);
      this.line.data(chunk);
    }
    await this.clock.advance(60);
    return this.sent.splice(0).map(({ bytes }) => bytes);
  }
}

describe("an RTU slave", () => {
  it("answers a request that comes in pieces, after 3.5 characters of silence", async () => {
    const slave = new Slave();
    assert.deepEqual(await slave.hear(READ.subarray(0, 1), READ.subarray(1, 5), READ.subarray(5)), [VALUE]);
    const at = slave.clock.now();
    slave.line.data(READ);
    await slave.clock.advance(50);
    assert.equal((slave.sent[0].at - at).toFixed(1), "4.0");
  });

  it("is silent for other units, their replies, broadcasts and damaged frames", async () => {
    const slave = new Slave();
    const damaged = Buffer.from(ON).fill(1, 3, 4);
    for (const heard of [
      frame("02 03 0000 0001"),
      frame("02 03 02 0007"),
      frame("00 05 0000 FF00"),
      damaged,
      frame("01 83 02"),
      ON.subarray(0, 7),
    ])
      assert.deepEqual([await slave.hear(heard), slave.asked], [[], []], hexOf(heard));
    assert.throws(() => slave.server.offer(0, { answer: (pdu) => pdu }), { code: "BAD_CONFIG" });
  });

  it("finds its request right behind another unit's exchange, behind noise, and between zero bytes", async () => {
    const slave = new Slave();
    const exchange = [frame("02 10 0000 0001 02 0007"), frame("02 10 0000 0001")];
    for (const parts of [
      [...exchange, READ],
      [bytesOf("FF 13"), READ],
      [Buffer.of(0), READ, Buffer.of(0)],
      [Buffer.alloc(2000, 0x55), READ],
    ])
      assert.deepEqual(await slave.hear(Buffer.concat(parts)), [VALUE]);
  });

  it("never takes another frame's data for a request, even if that frame is damaged", async () => {
    const slave = new Slave();
    for (const carrier of [frame(`02 03 08 ${hexOf(ON)}`), frame(`02 10 0000 0004 08 ${hexOf(ON)}`)]) {
      await slave.hear(carrier.subarray(0, -10), carrier.subarray(-10, -2), carrier.subarray(-2));
      await slave.hear(Buffer.from(carrier).fill(0x7f, 1, 2));
    }
    assert.deepEqual(slave.asked, []);
  });

  it("passes on a function of unknown length once the line is silent", async () => {
    const request = frame("01 2B 0E 01 00");
    assert.deepEqual(await new Slave().hear(request), [request]);
  });

  it("does not answer once the master has gone on to another request", async () => {
    const slave = new Slave();
    await slave.hear(frame("01 41"));
    await slave.hear(frame("02 03 0000 0001"));
    slave.slow!.finish();
    assert.deepEqual([await slave.hear(), slave.slow!.client.isGone], [[], true]);
    assert.deepEqual(await slave.hear(Buffer.concat([ON, frame("02 03 0000 0001")])), []);
  });

  for (const echo of [true, false]) {
    it(`does not take its own echo for a write, with echo ${echo ? "on" : "off by mistake"}`, async () => {
      const slave = Object.assign(new Slave(echo), { echoes: true });
      for (const request of [ON, ON, READ, ON]) assert.equal((await slave.hear(request)).length, 1);
      assert.equal(slave.asked.length, 4);
    });
  }

  it("takes the same write again at once, when it has seen that there is no echo", async () => {
    const slave = new Slave();
    assert.deepEqual(await slave.hear(READ, ON, ON, ON), [VALUE, ON, ON, ON]);
  });

  it("opens its port again after losing it, and forgets half a frame", async () => {
    const slave = new Slave();
    await slave.hear();
    slave.line.data(ON.subarray(0, 4));
    slave.line.lost(t`unplugged`);
    assert.equal(slave.server.state.kind, "down");
    await slave.clock.advance(1000);
    assert.deepEqual([await slave.hear(ON.subarray(4)), await slave.hear(READ)], [[], [VALUE]]);
  });

  it("makes no write of any bytes, and answers the next request after a silence", async () => {
    const slave = new Slave();
    const byte = fc.oneof(fc.constantFrom(0, 1, 3, 5, 6, 15, 16), fc.nat(255));
    const property = fc.asyncProperty(
      fc.array(fc.array(byte, { minLength: 1, maxLength: 300, size: "medium" }), { maxLength: 4 }),
      async (chunks) => {
        await slave.hear(...chunks.map((chunk) => Buffer.from(chunk)));
        assert.deepEqual([await slave.hear(READ), slave.asked.splice(0)], [[VALUE], ["03 00 00 00 01"]]);
      },
    );
    await fc.assert(property, { seed: 502, numRuns: 500 });
  });
});
