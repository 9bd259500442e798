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
  const sockets = Array.from({ length: clients }, () => connect({ host: HOST, port, noDelay: true }));
  await Promise.all(sockets.map((socket) => once(socket, "connect")));
  const startMs = nowMs();
  for (const socket of sockets) {
    const [request, expected] = [frame(unit, pdu), frame(unit, reply)];
    let [transaction, askedAtMs, received] = [0, 0, Buffer.alloc(0) as Buffer];
    const ask = (): void => {
      transaction = (transaction + 1) & 0xffff;
      for (const each of [request, expected]) each.writeUInt16BE(transaction);
      askedAtMs = nowMs();
      if (socket.writable) socket.write(request);
    };
    socket.on("error", () => counts.wrong++);
    socket.on("data", (chunk: Buffer) => {
      received = received.length > 0 ? Buffer.concat([received, chunk]) : chunk;
      if (received.length < 6 || received.length < 6 + received.readUInt16BE(4)) return;
      if (timesMs.length < MOST_TIMES) timesMs.push(nowMs() - askedAtMs);
      counts[received.equals(expected) ? "correct" : "wrong"]++;
      received = chunk.subarray(chunk.length);
      if (pauseMs) setTimeout(ask, pauseMs);
      else ask();
    });
    ask();
  }
  try {
    await during();
    return { ...counts, perSecond: (1000 * counts.correct) / (nowMs() - startMs), roundTripMs: spreadOf(timesMs) };
  } finally {
    for (const socket of sockets) socket.destroy();
    // The server must have seen them go before as many come again.
    await sleep(200);
  }
}
