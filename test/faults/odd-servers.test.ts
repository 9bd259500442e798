import assert from "node:assert/strict";
import fc from "fast-check";
import type { BusSettings } from "../../src/bus";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { readPoints } from "../../src/features/points/read";
import { scan } from "../../src/features/scan";
import { Watchdog } from "../../src/features/watchdog/watchdog";
import { parseMap } from "../../src/maps/parse-map";
import { GATEWAY } from "../../src/protocol/medium";
import type { Connection, ConnectionEvents } from "../../src/transport/transport";
import { channel, Rig, type Driver } from "../support/rig";
import { bytesOf } from "../support/scripted-line";
import { mbap, TcpRig } from "../support/tcp-server";
import { endOf, repeat } from "./cabinet";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const read = (rig: Driver, unit: number, start = 0, count = 1) => WORDS.read(rig.unit(unit), 3, start, count);

/** Holding registers read as the low byte of the request's start, and writes are acknowledged. */
function replyTo(message: string) {
  const [unit, code, , start, , count] = message.split(" ");
  return code === "03" ? `${unit} 03 0${2 * Number(count)}${` 00 ${start}`.repeat(Number(count))}` : message;
}

/** Collects what each poll gives: a value, or its error. */
function poll(rig: Driver, intervalMs: number, ask: () => Promise<unknown>) {
  const results: unknown[] = [];
  rig.bus.poll(intervalMs, async () => void results.push(await ask().catch((error) => error)));
  return results;
}
const pollUnit = (rig: Driver, unit: number, intervalMs: number) =>
  poll(rig, intervalMs, () => WORDS.read(rig.unit(unit, "poll"), 3, 7, 1).then(([value]) => value));
const errorsIn = (results: unknown[]) => results.filter((result) => result instanceof Error) as (Error & { code: string })[];
const valuesIn = (results: unknown[]) => results.filter((result) => !(result instanceof Error));

describe("a Modbus TCP server that hangs up when asked for a unit that it lacks", () => {
  function server(settings: Partial<BusSettings> = {}) {
    const rig: TcpRig = new TcpRig((message) => (message.startsWith("02") ? replyTo(message) : void rig.server.hangUp(2)), settings);
    return rig;
  }
  const map = parseMap({ points: [{ name: "a", start: 0 }] });
  const ASKERS = {
    polled: (rig: Driver) => pollUnit(rig, 9, 250),
    "polled by a points node": (rig: Driver) => poll(rig, 250, () => readPoints(rig.unit(9, "poll"), map)),
    written: (rig: Driver) => poll(rig, 250, () => COIL_CELLS.write(rig.unit(9), 0, false)),
  };

  for (const [asked, ask] of Object.entries(ASKERS)) {
    for (const settings of [{}, { retries: 0 }, { retries: 3 }, { lenient: true }]) {
      it(`leaves a healthy unit its polls and writes while that one is ${asked}, with ${JSON.stringify(settings)}`, async () => {
        const rig = server(settings);
        const lacking = ask(rig);
        const polls = pollUnit(rig, 2, 250);
        const writes: string[] = [];
        repeat(rig, 333, async () => writes.push(await endOf(WORDS.write(rig.unit(2), 0, 1))));
        await rig.clock.advance(9990);
        assert.ok(valuesIn(polls).length >= 36, `${valuesIn(polls).length} of 40 polls`);
        assert.deepEqual([errorsIn(polls), writes], [[], Array(30).fill("done")]);
        assert.equal(rig.bus.station({ protocol: "modbus", address: 9 }).state, "offline");
        assert.match(errorsIn(lacking).at(-1)!.message, /Check the unit number: some servers close the connection/);
      });
    }
  }

  it("is scanned to the end", async () => {
    const rig = server();
    const options = { from: 0, to: 9, protocols: ["modbus"], timeoutMs: 50, deep: false } as const;
    const { found, done } = await rig.run(scan(rig.network, { closed: false }, options, () => undefined));
    assert.deepEqual([found.map(({ address }) => address), done], [[2], 10]);
  });

  it("is told from one that hangs up on everyone, which is not reconnected in a loop", async () => {
    const rig = new TcpRig(() => undefined);
    const open = rig.server.open.bind(rig.server);
    rig.server.open = (events) => open(events).finally(() => rig.server.hangUp(3));
    const polls = [1, 2].map((unit) => pollUnit(rig, unit, 50));
    await rig.clock.advance(20_000);
    assert.ok(rig.server.connections <= 42, `${rig.server.connections} connections`);
    assert.deepEqual([rig.bus.link.kind, errorsIn(polls[1]).at(-1)!.code], ["down", "NOT_CONNECTED"]);
  });
});

/** The simulator behind a transparent gateway, with `alter` between the two for each connection. */
function behindGateway(
  model: string,
  settings: Partial<BusSettings>,
  alter: (open: (events: ConnectionEvents) => Promise<Connection>, events: ConnectionEvents, number: number) => Promise<Connection>,
) {
  let count = 0;
  const open = async (events: ConnectionEvents) => alter((inner) => rig.line.open(inner), events, ++count);
  const rig: Rig = new Rig({ 1: model }, { medium: GATEWAY, ...settings }, { name: "gateway", failsSilently: true, open });
  return Object.assign(rig, { connections: () => count });
}

describe("a server that stays one reply behind until its connection is replaced", () => {
  for (const intervalMs of [100, 1000, 5000]) {
    it(`is reconnected on Modbus TCP, with a poll every ${intervalMs} ms`, async () => {
      let held: Buffer | undefined;
      const rig: TcpRig = new TcpRig((message, id) => {
        if (rig.server.connections > 1) return replyTo(message);
        const older = held;
        held = mbap(id, replyTo(message));
        return older;
      });
      const polls = pollUnit(rig, 1, intervalMs);
      await rig.clock.advance(15_100);
      assert.deepEqual([rig.server.connections, polls.at(-1)], [2, 7]);
    });
  }

  for (const model of ["7060", "M7244"]) {
    it(`is reconnected as a transparent gateway before a ${model}, and gives no older value meanwhile`, async () => {
      const rig = behindGateway(model, {}, async (open, events, number) => {
        if (number > 1) return open(events);
        const held: Buffer[] = [];
        const connection = await open({ ...events, data: (chunk) => held.push(chunk) });
        const write = (bytes: Buffer) => {
          for (const chunk of held.splice(0)) rig.clock.after(2, () => events.data(chunk));
          connection.write(bytes);
        };
        return { close: () => connection.close(), write };
      });
      let on = false;
      const polls = poll(rig, 1000, async () => {
        rig.sim(1).set({ inputs: [(on = !on)] });
        return (await readDigital(rig.module(1, model, "poll"))).value.inputs[0] === on;
      });
      await rig.clock.advance(20_100);
      assert.deepEqual([rig.connections(), polls.at(-1), polls.includes(false)], [2, true, false]);
    });
  }
});

describe("a Modbus TCP server with a wrong header", () => {
  const withLength = (frame: Buffer, length: number) => (frame.writeUInt16BE(length, 4), frame);
  const SERVERS: Record<string, [reply: (message: string, id: number) => Buffer, cause: RegExp]> = {
    "transaction id 0": [(message) => mbap(0, message), /the transaction id 0, where \d+ was sent/],
    "a length of 6": [(message, id) => withLength(mbap(id, message), 6), /a length of 6, where [357] bytes follow/],
    "a length of 0": [(message, id) => withLength(mbap(id, message), 0), /a length of 0/],
    "unit 255": [(message, id) => mbap(id, `FF${message.slice(2)}`), /unit 255 \(FFh\) answered instead/],
  };
  const serve = (message: string) => (message.startsWith("01 03 00 63") ? "01 83 02" : replyTo(message));

  for (const [fault, [reply, cause]] of Object.entries(SERVERS)) {
    for (const [start, count] of [
      [7, 1],
      [7, 2],
      [99, 1],
    ]) {
      it(`is named, with lenient, for ${fault} in the reply to ${count} register(s) from ${start}`, async () => {
        const rig = new TcpRig((message, id) => reply(serve(message), id));
        const { message } = await rig.run(read(rig, 1, start, count)).then(
          () => assert.fail("a value was given"),
          (error) => error,
        );
        assert.match(message, cause);
        assert.match(message, /turn on lenient/);
      });
    }

    it(`works with lenient, on one connection, for ${fault}`, async () => {
      const rig = new TcpRig((message, id) => reply(serve(message), id), { lenient: true });
      assert.deepEqual(await rig.run(Promise.all([read(rig, 1, 7), read(rig, 1, 8, 2)])), [[7], [8, 8]]);
      await rig.run(COIL_CELLS.write(rig.unit(1), 0, true));
      await rig.fails(read(rig, 1, 99), "MODBUS_EXCEPTION", /exception 2/);
      assert.equal(rig.server.connections, 1);
    });
  }
});

describe("a lenient bus", () => {
  const LENIENT = { lenient: true, retries: 0 };

  it("puts together a reply that comes byte by byte", async () => {
    const rig: TcpRig = new TcpRig(
      () => void mbap(0, "01 03 02 12 34").forEach((byte, at) => rig.server.say(Buffer.of(byte), 20 * at)),
      LENIENT,
    );
    assert.deepEqual(await rig.run(read(rig, 1)), [0x1234]);
  });

  for (const [what, reply, code] of [
    ["another function", mbap(0, "01 04 02 00 09"), "BAD_REPLY"],
    ["another byte count", mbap(0, "01 03 04 00 09 00 09"), "BAD_REPLY"],
    ["two replies", Buffer.concat([mbap(0, "01 03 02 00 09"), mbap(0, "01 03 02 00 07")]), "NOT_CONNECTED"],
    ["an RTU frame", bytesOf("01 03 02 00 09 78 42"), "NOT_CONNECTED"],
  ] as const) {
    it(`takes no value from ${what}, and replaces the connection`, async () => {
      const rig: TcpRig = new TcpRig((message) => (rig.server.connections === 1 ? reply : replyTo(message)), LENIENT);
      await rig.fails(read(rig, 1, 7), code);
      assert.deepEqual([await rig.run(read(rig, 1, 7)), rig.server.connections], [[7], 2]);
    });
  }

  it("replaces the connection after bytes that nobody asked for", async () => {
    const rig = new TcpRig(replyTo, LENIENT);
    await rig.run(read(rig, 1));
    rig.server.say(mbap(0, "01 03 02 00 09").subarray(0, 8), 10);
    await rig.clock.advance(20);
    assert.deepEqual([await rig.run(read(rig, 1, 7)), rig.server.connections], [[7], 2]);
  });

  for (const cut of ["a timeout", "a deploy"]) {
    it(`drains the new connection for a timeout after ${cut}`, async () => {
      const rig: TcpRig = new TcpRig(
        (message) => void rig.server.sayOnAny(mbap(0, replyTo(message)), message.includes("00 07") ? 550 : 280),
        LENIENT,
      );
      const first = endOf(read(rig, 1, 7));
      await rig.clock.advance(10);
      if (cut === "a deploy") await rig.redeploy();
      await rig.run(first);
      assert.deepEqual(await rig.run(read(rig, 1, 8)), [8]);
      assert.equal(rig.server.requests[1].atMs, 600);
    });
  }

  it("never gives one register's value for another's, whichever replies are lost or up to a timeout late", async () => {
    const fates = fc.array(fc.constantFrom(5, 5, 100, 290, 310, 450, 590, "lost"), { minLength: 25, maxLength: 25 });
    const property = fc.asyncProperty(fates, fc.integer({ min: 0, max: 2 }), async (given, retries) => {
      const left = [...given];
      const rig: TcpRig = new TcpRig(
        (message) => {
          const fate = left.shift() ?? 5;
          return fate === "lost" ? undefined : void rig.server.sayOnAny(mbap(0, replyTo(message)), Number(fate));
        },
        { lenient: true, retries },
      );
      for (let start = 0; start < 25; start++) {
        const [value] = await rig.run(read(rig, 1, start).catch(() => [start]));
        assert.equal(value, start);
      }
    });
    await fc.assert(property, { seed: 21, numRuns: 40 });
  });

  it("leaves a healthy unit 0.9 of its polls beside a dead one that is polled and written", async () => {
    const rig = new TcpRig((message) => (message.startsWith("02") ? replyTo(message) : undefined), { lenient: true });
    pollUnit(rig, 9, 250);
    repeat(rig, 250, () => endOf(COIL_CELLS.write(rig.unit(9), 0, false)));
    const polls = pollUnit(rig, 2, 250);
    await rig.clock.advance(5000);
    polls.length = 0;
    await rig.clock.advance(30_000);
    assert.ok(valuesIn(polls).length >= 108, `${valuesIn(polls).length} of 120 polls`);
    assert.deepEqual(errorsIn(polls), []);
  });

  it("ends a healthy unit's pulse in a close that a dead one's silence interrupts", async () => {
    const rig = new TcpRig((message) => (message.startsWith("02") ? message : undefined), { lenient: true, timeoutMs: 1000 });
    await rig.run(writeDigital(rig.module(2, "M7244"), channel(0), true, { lengthMs: 60_000 }));
    void endOf(read(rig, 9));
    await rig.clock.advance(10);
    const { switchOffs } = await rig.run(rig.network.close());
    assert.deepEqual([switchOffs, rig.sent().at(-1)], [[], "02 05 00 6C 00 00"]);
  });
});

describe("a dongle that ignores a connection which is used in its first second", () => {
  function dongle(model: string, settings: Partial<BusSettings>) {
    const rig = behindGateway(model, settings, async (open, events) => {
      const connection = await open(events);
      const openedAt = rig.clock.now();
      let isDeaf = false;
      return {
        close: () => connection.close(),
        write: (bytes) => ((isDeaf ||= rig.clock.now() - openedAt < 1000) ? undefined : connection.write(bytes)),
      };
    });
    return rig;
  }

  for (const model of ["7060", "M7244"]) {
    it(`never gives a value from a ${model} without connectDelay`, async () => {
      const rig = dongle(model, {});
      const polls = poll(rig, 500, () => readDigital(rig.module(1, model, "poll")));
      await rig.clock.advance(30_000);
      assert.deepEqual(valuesIn(polls), []);
    });

    it(`works with it, and a message to a ${model} waits, after a deploy too`, async () => {
      const rig = dongle(model, { connectDelayMs: 1200 });
      for (const on of [true, false]) {
        const startedAt = rig.clock.now();
        await rig.run(writeDigital(rig.module(1, model), channel(0), on));
        assert.equal(rig.sim(1).outputs[0], on);
        assert.ok(rig.requests.splice(0)[0].startMs - startedAt >= 1200);
        await rig.redeploy();
      }
    });
  }

  it("is not waited for by a close that has nothing to send", async () => {
    const rig = dongle("7060", { connectDelayMs: 60_000 });
    await rig.clock.advance(100);
    await rig.run(rig.network.close());
    assert.deepEqual([rig.clock.now(), rig.clock.pending], [100, 0]);
  });

  it("needs a watchdog time that outlasts the delay", () => {
    const rig = dongle("7060", { connectDelayMs: 1200 });
    const keep = (tripAfterMs: number) =>
      rig
        .module(1)
        .module.part(Watchdog)
        .keep({ tripAfterMs, heartbeat: false, autoReset: false, tripped: () => undefined }, rig.network.feeder);
    assert.throws(() => keep(1900), {
      code: "BAD_CONFIG",
      message: /Raise tripAfter to 2000 or more, or lower the timeout or connectDelay/,
    });
    keep(2000);
  });
});

describe("a gateway that waits 1 s for a dead unit, and serves one request at a time", () => {
  for (const reports of [true, false]) {
    for (const [retries, dead] of [
      [0, [9]],
      [1, [9]],
      [0, [7, 8, 9]],
      [1, [7, 8, 9]],
    ] as const) {
      it(`gives a healthy unit errors that point to the timeout: ${reports ? "with" : "no"} exception 11, ${retries} retries, ${dead.length} dead`, async () => {
        let freeAt = 0;
        const rig: TcpRig = new TcpRig(
          (message, id) => {
            const isDead = !message.startsWith("02");
            freeAt = Math.max(freeAt, rig.clock.now()) + (isDead ? 1000 : 10);
            if (!isDead || reports)
              rig.server.say(mbap(id, isDead ? `${message.slice(0, 2)} 8${message[4]} 0B` : replyTo(message)), freeAt - rig.clock.now());
            return undefined;
          },
          { retries },
        );
        for (const unit of dead) pollUnit(rig, unit, 250);
        const polls = pollUnit(rig, 2, 250);
        await rig.clock.advance(60_000);
        assert.ok(errorsIn(polls).some(({ code }) => code === "OFFLINE" || code === "TIMEOUT"));
        for (const { message } of errorsIn(polls)) {
          assert.match(message, /the bus's timeout/);
          assert.doesNotMatch(message, /Check its power/);
        }
      });
    }
  }
});
