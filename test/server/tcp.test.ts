import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { Duplex } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { Server } from "../../src/server/server";
import { isLoopback, parseListenHost, parseRanges } from "../../src/server/tcp/addresses";
import { IDLE_MS, Session } from "../../src/server/tcp/session";
import { TcpPort } from "../../src/server/tcp/tcp-port";
import { Units, type Unit } from "../../src/server/units";
import { setting } from "../../src/values";
import { freePort } from "../e2e/support/child";
import { FakeClock } from "../support/fake-clock";
import { bytesOf, hexOf, Master, tcpFrame } from "../support/master";
import { until } from "../support/nodes";

const READ = "03 00 00 00 01";
/** Answers each request with the request itself. */
const MIRROR: Unit = { answer: (pdu) => pdu };

describe("a Modbus TCP server", () => {
  let clock: FakeClock, server: Server, port: number, warnings: string[], withdraw: () => void;

  async function start(allow: string[] = [], at?: number) {
    [clock, port, warnings] = [new FakeClock(), at ?? (await freePort()), []];
    const settings = { host: "127.0.0.1", port, allow: parseRanges(allow, setting("allow")) };
    server = new Server((units, events) => new TcpPort(settings, units, clock, events), clock);
    server.on("warning", (text) => warnings.push(text.render()));
    withdraw = server.offer(1, MIRROR);
    await until(() => server.state.kind !== "connecting");
  }
  afterEach(() => server.close());

  it("answers for its unit, and with exception 10 for one that it lacks or has twice", async () => {
    await start();
    const master = await Master.connect(port);
    assert.deepEqual([await master.ask(1, READ), await master.ask(2, READ)], [READ, "83 0A"]);
    const second = server.offer(1, MIRROR);
    assert.deepEqual([await master.ask(1, READ), server.isContested(1)], ["83 0A", true]);
    second();
    assert.equal(await master.ask(1, READ), READ);
  });

  it("closes a client that is not in the allow list, unread, and says so once", async () => {
    await start(["127.0.0.2", "127.0.1.0/24"]);
    const replies = [];
    for (const from of ["127.0.0.1", "127.0.0.2", "127.0.1.77", "127.0.2.1"])
      replies.push(await (await Master.connect(port, from)).ask(1, READ));
    assert.deepEqual(replies, ["closed", READ, READ, "closed"]);
    assert.deepEqual(warnings, ["127.0.0.1 is not in the server's allow list, and was closed"]);
  });

  it("takes 32 clients, and lets no one machine keep the others out", async () => {
    await start();
    const masters = [];
    for (let count = 0; count < 32; count++) masters.push(await Master.connect(port));
    for (const master of masters.toReversed()) await master.ask(1, READ).then(() => clock.advance(1));
    assert.equal(await (await Master.connect(port)).ask(1, READ), "closed");
    assert.equal(await (await Master.connect(port, "127.0.0.2")).ask(1, READ), READ);
    assert.deepEqual([await masters[31].ask(1, READ), await masters[0].ask(1, READ), server.clients], ["closed", READ, 32]);
  });

  it("closes a client that sends what is not Modbus, after answering what came before", async () => {
    await start();
    for (const garbage of [
      Buffer.from("GET / HTTP/1.1\r\n"),
      bytesOf("0001 0000 0100 01 03"),
      bytesOf("0001 0000 0001 01"),
      tcpFrame(1, "83 02"),
    ]) {
      const master = await Master.connect(port);
      master.socket.write(Buffer.concat([tcpFrame(1, READ), garbage, tcpFrame(1, READ)]));
      await master.closed;
      assert.deepEqual(master.received, tcpFrame(1, READ));
    }
    await until(() => server.clients === 0);
  });

  it("closes a client that is idle for five minutes, also in mid-frame, and no other", async () => {
    await start();
    const [idle, stuck, busy] = [await Master.connect(port), await Master.connect(port), await Master.connect(port)];
    await until(() => server.clients === 3);
    await clock.advance(IDLE_MS - 1);
    stuck.socket.write(tcpFrame(1, READ).subarray(0, 9));
    await busy.ask(1, READ);
    await clock.advance(1);
    await Promise.all([idle.closed, stuck.closed]);
    assert.equal(await busy.ask(1, READ), READ);
  });

  it("is down while its port is in use, and takes the port once that is free", async () => {
    const at = await freePort();
    const other = createServer().listen(at, "127.0.0.1");
    await once(other, "listening");
    await start([], at);
    assert.match(server.state.kind === "down" ? server.state.error.message : "", /Cannot listen on 127.0.0.1:\d+: the port is in use/);
    await clock.advance(3000);
    await once(other.close(), "close");
    while (server.state.kind !== "up") await clock.advance(1000);
    assert.equal(await (await Master.connect(port)).ask(1, READ), READ);
  });

  it("keeps its clients while a unit is offered anew, and shuts its port when none is left", async () => {
    await start();
    const master = await Master.connect(port);
    withdraw();
    await clock.advance(1000);
    withdraw = server.offer(1, MIRROR);
    await clock.advance(5000);
    assert.equal(await master.ask(1, READ), READ);
    withdraw();
    await clock.advance(2000);
    await master.closed;
    await assert.rejects(Master.connect(port), { code: "ECONNREFUSED" });
  });

  it("frees a port that it is closed in the midst of opening", async () => {
    await start();
    await server.close();
    const brief = new Server((units, events) => new TcpPort({ host: "127.0.0.1", port, allow: [] }, units, clock, events), clock);
    brief.offer(1, MIRROR);
    await brief.close();
    await nextTurn();
    await assert.rejects(Master.connect(port), { code: "ECONNREFUSED" });
  });
});

describe("a client's connection", () => {
  /** A socket whose far end takes replies only while `isReading`. */
  function connection(unit: Unit, isReading = true) {
    const made = { sent: [] as Buffer[], held: [] as (() => void)[], isReading, garbled: false, ended: false };
    const socket = new Duplex({
      highWaterMark: 16_384,
      read: () => undefined,
      write: (chunk, _, done) => (made.sent.push(chunk), made.isReading ? done() : made.held.push(done)),
    });
    const units = new Units(assert.ifError);
    units.add(1, unit);
    new Session(socket, "test", units, new FakeClock(), { garbled: () => (made.garbled = true), ended: () => (made.ended = true) });
    return Object.assign(made, { socket });
  }
  const flood = (count: number) => Buffer.concat(Array.from({ length: count }, (_, index) => tcpFrame(1, READ, index)));
  async function turns(count: number) {
    while (count-- > 0) await nextTurn();
  }

  it("gets a few requests answered in each turn of the event loop, and is not read meanwhile", async () => {
    const [flooder, other] = [connection(MIRROR), connection(MIRROR)];
    flooder.socket.push(flood(5000));
    await turns(3);
    other.socket.push(tcpFrame(1, READ));
    await turns(1);
    assert.ok(flooder.sent.length <= 48 && flooder.socket.isPaused() && other.sent.length === 1, String(flooder.sent.length));
    await turns(5000 / 8);
    assert.ok(Buffer.concat(flooder.sent).equals(flood(5000)) && !flooder.socket.isPaused());
  });

  it("is no longer served or read while it takes no replies", async () => {
    const client = connection(MIRROR, false);
    client.socket.push(flood(5000));
    await turns(700);
    assert.ok(client.socket.writableLength < 17_000 && client.socket.isPaused(), String(client.socket.writableLength));
    client.isReading = true;
    client.held.pop()!();
    await turns(700);
    assert.equal(client.sent.length, 5000);
  });

  it("has its requests put to a slow unit one at a time, and as a gone client's once it has left", async () => {
    const asked: string[] = [];
    let finish: () => void = () => undefined;
    const client = connection({
      answer: (pdu, { isGone }) => (asked.push(`${hexOf(pdu)} ${isGone}`), new Promise((resolve) => (finish = () => resolve(pdu)))),
    });
    client.socket.push(Buffer.concat([tcpFrame(1, "41"), tcpFrame(1, "42")]));
    client.socket.push(null);
    await turns(3);
    assert.deepEqual([asked, client.ended], [["41 false"], false]);
    for (let count = 0; count < 2; count++) await turns((finish(), 3));
    assert.deepEqual([asked, client.ended], [["41 false", "42 true"], true]);
  });

  it("is answered the same however its bytes are cut, up to the first that are not Modbus", async () => {
    const pdu = fc.tuple(fc.nat(127), fc.uint8Array({ maxLength: 252 })).map(([code, data]) => hexOf(Buffer.from([code, ...data])));
    const garbage = fc.option(fc.uint8Array({ minLength: 8, maxLength: 300 }).filter((bytes) => bytes[2] + bytes[3] > 0));
    const property = fc.asyncProperty(
      fc.array(pdu, { maxLength: 12 }),
      garbage,
      fc.infiniteStream(fc.integer({ min: 1, max: 400 })),
      async (pdus, tail, cuts) => {
        const client = connection(MIRROR);
        const good = Buffer.concat(pdus.map((each, index) => tcpFrame(1, each, index)));
        for (let rest = Buffer.concat([good, Buffer.from(tail ?? [])]); rest.length > 0;) {
          const length = cuts.next().value;
          client.socket.push(rest.subarray(0, length));
          rest = rest.subarray(length);
        }
        await turns(6);
        assert.deepEqual([Buffer.concat(client.sent), client.garbled, client.ended], [good, tail !== null, tail !== null]);
      },
    );
    await fc.assert(property, { seed: 502, numRuns: 300 });
  });
});

describe("a server's addresses", () => {
  it("are loopback only if they surely are", () => {
    const hosts = ["localhost", "127.9.9.9", "::1", "0:0:0:0:0:0:0:1", "0.0.0.0", "::", "192.0.2.7"];
    assert.deepEqual(
      hosts.map((host) => isLoopback(parseListenHost(host, setting("host")))),
      [true, true, true, true, false, false, false],
    );
    for (const host of ["127.example", "127.1", "0127.0.0.1"])
      assert.throws(() => parseListenHost(host, setting("host")), { code: "BAD_CONFIG" });
  });

  it("come as a list, as JSON or as text, and a wrong one is refused", () => {
    const ranges = [
      { address: "192.0.2.7", family: "ipv4", prefix: 32 },
      { address: "2001:db8::", family: "ipv6", prefix: 32 },
    ];
    for (const given of [["192.0.2.7", "2001:db8::/32"], '["192.0.2.7", "2001:db8::/32"]', "192.0.2.7, 2001:db8::/32"])
      assert.deepEqual(parseRanges(given, setting("allow")), ranges);
    for (const given of ["192.0.2.7/33", "192.0.2.7/", "192.0.2", "192.0.2.*", "scada", 7, [""]])
      assert.throws(() => parseRanges(given, setting("allow")), { code: "BAD_CONFIG" }, String(given));
  });
});
