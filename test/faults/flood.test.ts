import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { writeDigital } from "../../src/features/digital/write";
import { registerCells } from "../../src/features/modbus";
import { nextPiece, type Expected } from "../../src/protocol/splitter";
import { TcpTransport } from "../../src/transport/tcp";
import { FakeClock } from "../support/fake-clock";
import { until } from "../support/nodes";
import { channel } from "../support/rig";
import { bytesOf, Scripted } from "../support/scripted-line";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const [REQUEST, REPLY] = ["01 03 00 00 00 01 84 0A", "01 03 02 6D 60 94 FC"];
const EXPECTED: Expected = { heads: [Buffer.from([1, 3, 2])], echoes: [bytesOf(REQUEST)] };

/** The same bytes in every run. */
const random = (length: number) => createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length));

/** How often the splitter looks at a byte, on average, to split all of them. */
function looksPerByte(bytes: Buffer) {
  let looks = 0;
  const get = (target: Buffer, key: string) => {
    const value = target[key as keyof Buffer];
    if (/^\d/.test(key)) looks++;
    return typeof value === "function" ? value.bind(target) : value;
  };
  for (let rest = bytes, piece; rest.length > 0 && (piece = nextPiece(new Proxy(rest, { get }), EXPECTED));) {
    rest = rest.subarray(piece.length);
    if (looks > 100 * bytes.length) break;
  }
  return looks / bytes.length;
}

describe("a peer that streams bytes at full speed", () => {
  for (const [name, bytes] of Object.entries({
    "random bytes": random(16_384),
    "ends of lines": Buffer.alloc(16_384, "\r"),
    "short lines": Buffer.alloc(16_384, "!01\r"),
    "damaged replies": Buffer.alloc(16_384, bytesOf("01 03 02 6D 60 94 00")),
    "whole replies": Buffer.alloc(16_384, bytesOf(REPLY)),
  })) {
    it(`costs the splitter a few looks at each of its ${name}`, () => {
      const looks = looksPerByte(bytes);
      assert.ok(looks >= 1 && looks < 25, `${looks} looks a byte`);
    });
  }

  it("is not searched for frames, and the bus reads again once it stops", async () => {
    const rig = new Scripted({ [REQUEST]: [null, REPLY] }, { retries: 0 });
    const chunk = random(16_384);
    for (let ms = 1; ms <= 100; ms++) rig.line.say(chunk, ms);
    await rig.fails(WORDS.read(rig.unit(1), 3, 0, 1), "TIMEOUT", /only noise/);
    assert.ok(rig.bus.traffic.since(0).at(-1)!.id < 110);
    await rig.clock.advance(60_000);
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 1)), [28000]);
  });

  it("cannot acknowledge a write by chance", async () => {
    const rig = new Scripted({ $012: "!01400600", "#011001": [">", null] }, { retries: 0 });
    const write = () => writeDigital(rig.module(1, "7060"), channel(0), true);
    await rig.run(write());
    rig.line.say(Buffer.concat([random(16_384), Buffer.from("\r>\r")]), 20);
    await rig.fails(write(), "TIMEOUT");
  });

  it("is told from a line that is merely full, or fast", async () => {
    const rig = new Scripted({ [REQUEST]: REPLY });
    const heard: unknown[] = [];
    rig.network.reports.listeners.add(({ body }) => heard.push(body));
    // Twelve bytes a millisecond are 115200 baud.
    for (let ms = 0; ms < 3000; ms++) rig.line.say(`!01${String(ms).padStart(8, "0")}`, ms);
    await rig.clock.advance(3000);
    assert.equal(heard.length, 3000);
    for (let count = 0; count < 20; count++) {
      rig.line.say(Buffer.alloc(4000), 4);
      assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 1)), [28000]);
    }
  });

  it("is read in bursts, with the thread free in between", async () => {
    const total = 2 ** 22;
    const server = createServer((peer) => peer.on("error", () => undefined).write(Buffer.alloc(total))).listen(0, "127.0.0.1");
    await once(server, "listening");
    const clock = new FakeClock();
    let read = 0;
    const transport = new TcpTransport("127.0.0.1", (server.address() as AddressInfo).port, "a", clock);
    const connection = await transport.open({ data: (chunk) => (read += chunk.length), lost: () => undefined });
    try {
      for (let before = 0; read < total; before = read, await clock.advance(5)) {
        await until(() => clock.pending > 0 || read === total);
        assert.ok(read - before <= 2 ** 18, `${read - before} bytes at once`);
      }
    } finally {
      await connection.close();
      server.close();
    }
  });
});
