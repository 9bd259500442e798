import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { sendRaw } from "../../src/features/raw";
import { scan } from "../../src/features/scan";
import { Network } from "../../src/network";
import { GATEWAY } from "../../src/protocol/medium";
import { modbusRequest, readWords } from "../../src/protocol/modbus-request";
import { channel } from "../support/rig";
import { bytesOf, Scripted, ScriptedLine, textOf } from "../support/scripted-line";
import { mbap, TcpRig, TcpServer, type Serve } from "../support/tcp-server";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const read = (rig: TcpRig | Scripted, unit: number, start = 0) => WORDS.read(rig.unit(unit), 3, start, 1);
const stateOf = (rig: TcpRig, address: number) => rig.bus.station({ protocol: "modbus", address }).state;

/** Holding registers read as the low byte of the request's start, and writes are acknowledged. */
const healthy: Serve = (message) => {
  const [unit, code, , start, , count] = message.split(" ");
  return code === "03" ? `${unit} 03 0${2 * Number(count)}${` 00 ${start}`.repeat(Number(count))}` : message;
};
const exception =
  (number: string): Serve =>
  (message) =>
    `${message.slice(0, 3)}8${message[4]} ${number}`;
const silent: Serve = () => undefined;

describe("a Modbus TCP bus", () => {
  it("exchanges the printed frames, and shows them in its traffic", async () => {
    const [request, reply] = ["00 12 00 00 00 06 00 04 01 35 00 01", "00 12 00 00 00 05 00 04 02 00 00"];
    const rig = new TcpRig((message, transaction) => (transaction === 0x12 ? bytesOf(reply) : healthy(message, transaction)));
    for (let count = 1; count < 0x12; count++) await rig.run(read(rig, 1));
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(0), 4, 0x135, 1)), [0]);
    assert.equal(rig.server.requests.at(-1)!.frame, request);
    const traffic = rig.bus.traffic.since(0).map(({ kind, bytes }) => `${kind} ${textOf(bytes)}`);
    assert.deepEqual(traffic.slice(-2), [`sent ${request}`, `reply ${reply}`]);
  });

  it("keeps no silence or gap, and no quiet after a timeout", async () => {
    const rig = new TcpRig((message, id) => (id === 3 ? undefined : healthy(message, id)), { baudRate: 1200, gapMs: 50 });
    await rig.run(Promise.all([1, 2, 3].map((start) => read(rig, 1, start))));
    assert.deepEqual(
      rig.server.requests.map(({ atMs }) => atMs),
      [0, 5, 10, 310],
    );
  });

  it("sends nothing for DCON", async () => {
    const rig = new TcpRig(healthy);
    for (const command of ["$012", "~**"]) await rig.fails(sendRaw(rig.network.modules, { closed: false }, command), "BAD_CONFIG", /DCON/);
    await rig.fails(writeDigital(rig.module(1), channel(0), true), "BAD_CONFIG", /DCON/);
    assert.deepEqual(rig.sent(), []);
  });

  for (const [unit, hex] of [
    [0, "00"],
    [255, "FF"],
  ] as const) {
    it(`reads, toggles and awaits unit ${unit}`, async () => {
      const rig = new TcpRig((message, id) => (message.startsWith(`${hex} 01`) ? `${hex} 01 01 01` : healthy(message, id)));
      assert.deepEqual(await rig.run(read(rig, unit, 7)), [7]);
      await rig.run(COIL_CELLS.write(rig.unit(unit), 2, "toggle"));
      assert.deepEqual(rig.sent(), [`${hex} 03 00 07 00 01`, `${hex} 01 00 02 00 01`, `${hex} 05 00 02 00 00`]);
      rig.server.serve = silent;
      await rig.fails(COIL_CELLS.write(rig.unit(unit), 2, true), "TIMEOUT");
    });
  }

  describe("with late and wrong replies", () => {
    it("drops a late reply that comes just before the next one's, and sends no other read", async () => {
      const rig = new TcpRig(silent, { retries: 0 });
      await rig.fails(read(rig, 1, 1), "TIMEOUT");
      rig.server.serve = (_, id) => Buffer.concat([mbap(id - 1, "01 03 02 00 01"), mbap(id, "01 03 02 00 02")]);
      assert.deepEqual(await rig.run(read(rig, 1, 2)), [2]);
      assert.deepEqual(rig.sent(), ["01 03 00 01 00 01", "01 03 00 02 00 01"]);
      const discarded = rig.bus.traffic.since(0).find(({ kind }) => kind === "discarded")!;
      assert.match(discarded.meaning().render(), /late reply to: read 1 holding register\(s\) from 1/);
    });

    it("takes no late acknowledgement for that of a retry", async () => {
      const rig = new TcpRig((message, id) => (id === 2 ? mbap(1, message) : undefined));
      await rig.fails(COIL_CELLS.write(rig.unit(1), 0, true), "TIMEOUT");
    });

    it("does not use the id of an unanswered request again when the ids come round", async () => {
      const rig = new TcpRig(silent, { retries: 0 });
      await rig.fails(read(rig, 1), "TIMEOUT");
      const ids: number[] = [];
      const connection = { write: (bytes: Buffer) => void ids.push(bytes.readUInt16BE(0)), close: async () => undefined };
      const request = modbusRequest(1, readWords(3, 0, 1));
      for (let count = 0; count < 0x10000; count++) rig.bus["wire"].framing.send(request, connection);
      assert.deepEqual(ids.slice(-3), [0xffff, 0, 2]);
    });

    for (const [what, reply, code, message] of [
      ["unit", "02 03 02 00 09", "TIMEOUT", /unit 2 \(02h\) answered instead/],
      ["function", "01 04 02 00 09", "BAD_REPLY", /function 4, not 3/],
      ["length", "01 03 02 09", "BAD_REPLY", /4 bytes, where its own head calls for 5/],
    ] as const) {
      it(`takes no reply with the right id and the wrong ${what}`, async () => {
        const rig = new TcpRig(() => reply);
        await rig.fails(read(rig, 1), code, message);
        assert.equal(rig.server.connections, 1);
      });
    }

    it("puts together a reply that comes byte by byte", async () => {
      const rig = new TcpRig(
        (_, id) => mbap(id, "01 03 02 12 34").forEach((byte, at) => rig.server.say(Buffer.of(byte), 20 * at)) as undefined,
      );
      assert.deepEqual(await rig.run(read(rig, 1)), [0x1234]);
    });

    it("keeps its place in a reply whose halves lie on both sides of a timeout", async () => {
      const first = mbap(1, "01 03 02 00 01");
      const rig = new TcpRig((_, id) => (id === 1 ? first.subarray(0, 7) : Buffer.concat([first.subarray(7), mbap(id, "01 03 02 00 02")])));
      assert.deepEqual([await rig.run(read(rig, 1)), rig.server.connections], [[2], 1]);
    });
  });

  describe("whose stream makes no sense", () => {
    const BROKEN = {
      "a protocol id of 1": bytesOf("00 01 00 01 00 05 01 03 02 00 09"),
      "a length of 65535": bytesOf("00 01 00 00 FF FF 01 03 02 00 09"),
      "a length of 0": bytesOf("00 01 00 00 00 00"),
      "a flood of frames": Buffer.concat(Array(300).fill(mbap(999, "01 03 02 00 09"))),
    };
    for (const [what, bytes] of Object.entries(BROKEN)) {
      it(`replaces the connection after ${what}, and tries again`, async () => {
        const rig = new TcpRig((message, id) => (id === 1 ? bytes : healthy(message, id)));
        assert.deepEqual([await rig.run(read(rig, 1, 4)), rig.server.connections], [[4], 2]);
      });

      it(`names ${what} if it stays so, and does not reconnect in a loop`, async () => {
        const rig = new TcpRig(() => bytes);
        await rig.fails(read(rig, 1), "NOT_CONNECTED", new RegExp(`${what}, which is not Modbus TCP.*transparent`));
        for (let ms = 0; ms < 5000; ms += 50) await Promise.all([read(rig, 1).catch(() => undefined), rig.clock.advance(50)]);
        assert.ok(rig.server.connections <= 12, `${rig.server.connections} connections`);
      });
    }
  });

  describe("behind a gateway", () => {
    it("takes exception 11 for silence: retries, offline, back-off and return, on one connection", async () => {
      const rig = new TcpRig(exception("0B"));
      rig.bus.watch({ protocol: "modbus", address: 1 });
      const error = await rig.fails(read(rig, 1), "TIMEOUT", /did not answer .* exception 11/);
      assert.doesNotMatch(error.message, /carried out/);
      assert.deepEqual([rig.sent().length, rig.clock.now()], [2, 10]);
      await rig.fails(read(rig, 1), "TIMEOUT");
      await rig.fails(read(rig, 1), "OFFLINE");
      rig.sent();
      await rig.clock.advance(60_000);
      const times = rig.server.requests.map(({ atMs }) => atMs);
      assert.deepEqual(
        times.slice(1, 6).map((at, index) => at - times[index] - 5),
        [1000, 2000, 4000, 8000, 8000],
      );
      rig.server.serve = healthy;
      await rig.clock.advance(8100);
      assert.deepEqual([stateOf(rig, 1), await rig.run(read(rig, 1, 3)), rig.server.connections], ["online", [3], 1]);
    });

    it("keeps the connection when exception 11 comes only after the timeout", async () => {
      const rig = new TcpRig((message, id) => void rig.server.say(mbap(id, exception("0B")(message, id) as string), 700));
      rig.bus.watch({ protocol: "modbus", address: 1 });
      for (let count = 0; count < 2; count++) await rig.fails(read(rig, 1), "TIMEOUT");
      await rig.clock.advance(60_000);
      assert.deepEqual([stateOf(rig, 1), rig.server.connections], ["offline", 1]);
    });

    it("sends nothing while the gateway still waits for an offline unit", async () => {
      let busyUntil = 0;
      let overlaps = 0;
      const rig = new TcpRig((message, id) => {
        if (rig.clock.now() < busyUntil) overlaps++;
        if (message.startsWith("02")) return healthy(message, id);
        busyUntil = rig.clock.now() + 200;
        return void rig.server.say(mbap(id, exception("0B")(message, id) as string), 200);
      });
      for (let count = 0; count < 2; count++) await rig.fails(read(rig, 1), "TIMEOUT");
      while (rig.clock.now() < 10_000) await rig.run(read(rig, 2));
      assert.ok(rig.sent().filter((message) => message.startsWith("01")).length > 5);
      assert.equal(overlaps, 0);
    });

    it("says that a write which got exception 11 may have been carried out", async () => {
      const rig = new TcpRig(exception("0B"));
      await rig.fails(COIL_CELLS.write(rig.unit(1), 0, true), "TIMEOUT", /exception 11.*may have been carried out/);
      rig.server.serve = (message, id) => exception(id === 3 ? "0B" : "02")(message, id);
      await rig.fails(COIL_CELLS.write(rig.unit(2), 0, true), "MODBUS_EXCEPTION", /exception 2.*may have been carried out/);
    });

    it("advises on the routing after exception 10, and does not take the unit for present", async () => {
      const rig = new TcpRig(exception("0A"));
      await rig.fails(read(rig, 1), "MODBUS_EXCEPTION", /exception 10 .*gateway routes this unit/);
      assert.deepEqual([rig.sent().length, stateOf(rig, 1), rig.server.connections], [1, "unknown", 1]);
    });

    it("scans from unit 0, and finds no unit in exception 10 or 11", async () => {
      const rig = new TcpRig((message, id) => exception(["02", "0A", "0B", "01"][Number(message.slice(0, 2))])(message, id));
      const options = { from: 0, to: 3, protocols: ["modbus"], timeoutMs: 50, deep: true } as const;
      const { found, total } = await rig.run(scan(rig.network, { closed: false }, options, () => undefined));
      assert.deepEqual([found.map(({ address }) => address), total], [[0, 3], 4]);
    });

    it("replaces a half-open connection, also after exception 11", async () => {
      const rig = new TcpRig((message, id) => (message.startsWith("02") ? healthy : exception("0B"))(message, id));
      for (let count = 0; count < 2; count++) await rig.fails(read(rig, 1), "TIMEOUT");
      await rig.run(read(rig, 2));
      rig.server.deafUpTo = 1;
      for (let count = 0; count < 2; count++) await rig.fails(read(rig, 2), "TIMEOUT");
      await rig.clock.advance(5000);
      assert.deepEqual([rig.server.connections, await rig.run(read(rig, 2, 6))], [2, [6]]);
    });

    it("names the other kind of gateway in a timeout, on either kind", async () => {
      const rig = new TcpRig(silent);
      await rig.fails(read(rig, 1), "TIMEOUT", /0 or 255.*transparent, choose RTU or DCON over TCP/);
      const transparent = new Scripted({}, { medium: GATEWAY }, "tcp");
      await transparent.fails(read(transparent, 1), "TIMEOUT", /baud rate.*set to Modbus TCP/);
    });
  });

  describe("with a pulse on an M7244", () => {
    const [ON, OFF] = ["05 00 6C FF 00", "05 00 6C 00 00"];
    const pulse = (rig: TcpRig | Scripted, unit: number) => writeDigital(rig.module(unit, "M7244"), channel(0), true, { lengthMs: 1000 });
    const writes = (messages: string[]) => messages.filter((message) => message.slice(3, 5) === "05");

    it("is not ended by a write to unit 0", async () => {
      const rig = new TcpRig(healthy);
      await rig.run(pulse(rig, 1));
      await rig.run(COIL_CELLS.write(rig.unit(0), 108, true));
      await rig.clock.advance(2000);
      assert.deepEqual(rig.sent(), [`01 ${ON}`, `00 ${ON}`, `01 ${OFF}`]);
    });

    it("owes the switch-off after exception 11 to its start, until that is acknowledged", async () => {
      const rig = new TcpRig(exception("0B"));
      await rig.fails(pulse(rig, 0), "TIMEOUT");
      await rig.clock.advance(30_000);
      rig.sent();
      rig.server.serve = healthy;
      await rig.clock.advance(30_000);
      assert.deepEqual(writes(rig.sent()), [`00 ${OFF}`]);
    });

    for (const number of ["0A", "0B"]) {
      it(`hands a switch-off that meets exception ${parseInt(number, 16)} to the next bus`, async () => {
        const rig = new TcpRig(healthy);
        await rig.run(pulse(rig, 1));
        rig.server.serve = exception(number);
        await rig.clock.advance(20_000);
        assert.ok((await rig.redeploy()) < 1000);
        rig.server.serve = healthy;
        rig.sent();
        await rig.clock.advance(20_000);
        assert.deepEqual(writes(rig.sent()), [`01 ${OFF}`]);
      });
    }

    it("does not hand unit 0's switch-off to a transparent bus, where it would be a broadcast", async () => {
      const rig = new TcpRig(healthy);
      await rig.run(Promise.all([pulse(rig, 0), pulse(rig, 1)]));
      rig.server.serve = silent;
      const handover = await rig.run(rig.network.close());
      assert.equal(handover.switchOffs.length, 2);
      const line = new ScriptedLine(rig.clock, {}, true);
      new Network(line, { ...rig.settings, medium: GATEWAY }, rig.clock, handover).bus.hold();
      await rig.clock.advance(10_000);
      assert.deepEqual([...new Set(line.requests.map((request) => request.slice(0, 2)))], ["01"]);
    });

    it("takes over the switch-off, and no unanswered request, from a transparent bus", async () => {
      const before = new Scripted({}, { medium: GATEWAY }, "tcp");
      await before.fails(pulse(before, 1), "TIMEOUT");
      const handover = await before.run(before.network.close());
      const server = new TcpServer(before.clock, healthy);
      new Network(server, new TcpRig(silent).settings, before.clock, handover).bus.hold();
      await before.clock.advance(5000);
      assert.deepEqual(
        server.requests.map(({ message }) => message),
        [`01 ${OFF}`],
      );
    });
  });
});
