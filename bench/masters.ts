// Modbus TCP clients on the loopback address, for the scenarios in which this package is the server.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../test/e2e/support/until";
import { nowMs, spreadOf, type Spread } from "./time";

export interface Asking {
  readonly port: number;
  readonly clients: number;
  readonly unit: number;
  readonly pdu: readonly number[];
  /** The only right reply's PDU. */
  readonly reply: readonly number[];
  /** From a reply to the next request. Without it they go back to back. */
  readonly pauseMs?: number;
}

export interface Asked {
  readonly correct: number;
  readonly wrong: number;
  readonly perSecond: number;
  readonly roundTripMs: Spread;
}

const HOST = "127.0.0.1";
const MOST_TIMES = 100_000;
const MOST_SHOWN = 5;
/** More than the longest frame. */
const READ_BYTES = 512;

const frame = (unit: number, pdu: readonly number[]): Buffer => Buffer.from([0, 0, 0, 0, 0, pdu.length + 1, unit, ...pdu]);

export function listening(port: number): Promise<unknown> {
  return until(
    `port ${port} to open`,
    async () => {
      const socket = connect(port, HOST);
      return once(socket, "connect").then(
        () => socket.destroy(),
        () => undefined,
      );
    },
    60_000,
  );
}

/** Each client has one request open at a time, until `during` has settled. */
export async function askDuring({ port, clients, unit, pdu, reply, pauseMs }: Asking, during: () => Promise<unknown>): Promise<Asked> {
  const [counts, timesMs] = [{ correct: 0, wrong: 0 }, [] as number[]];
  const noteWrong = (what: string): void => {
    if (counts.wrong++ < MOST_SHOWN) console.error(`A client ${what}`);
  };
  const all = Array.from({ length: clients }, () => {
    const [request, expected, received] = [frame(unit, pdu), frame(unit, reply), Buffer.alloc(2 * READ_BYTES)];
    let [transaction, askedAtMs, length] = [0, 0, 0];
    const ask = (): void => {
      transaction = (transaction + 1) & 0xffff;
      request.writeUInt16BE(transaction);
      expected.writeUInt16BE(transaction);
      askedAtMs = nowMs();
      if (socket.writable) socket.write(request);
    };
    const callback = (count: number, chunk: Uint8Array): boolean => {
      for (let index = 0; index < count; index++) received[length++] = chunk[index];
      if (length < 6 || length < 6 + received.readUInt16BE(4)) return true;
      if (timesMs.length < MOST_TIMES) timesMs.push(nowMs() - askedAtMs);
      if (length === expected.length && expected.every((byte, index) => byte === received[index])) counts.correct++;
      else noteWrong(`expected ${expected.toString("hex")} and got ${received.toString("hex", 0, length)}`);
      length = 0;
      if (pauseMs) setTimeout(ask, pauseMs);
      else ask();
      return true;
    };
    // With `onread` no buffer is made for each reply. A client must cost less than a server, or it would set the rate.
    const socket = connect({ host: HOST, port, noDelay: true, onread: { buffer: Buffer.alloc(READ_BYTES), callback } });
    socket.on("error", (error) => noteWrong(`lost its connection: ${error.message}`));
    return { socket, ask };
  });
  await Promise.all(all.map(({ socket }) => once(socket, "connect")));
  const startMs = nowMs();
  for (const { ask } of all) ask();
  try {
    await during();
    return { ...counts, perSecond: (1000 * counts.correct) / (nowMs() - startMs), roundTripMs: spreadOf(timesMs) };
  } finally {
    for (const { socket } of all) socket.destroy();
    // The server must have seen them go before as many come again.
    await sleep(200);
  }
}
