import { readSync, writeSync } from "node:fs";
import type { SerialPort } from "serialport";
import { systemClock, type Clock, type Timer } from "../clock";
import { textOf } from "../errors";
import { t, type Text } from "../text";
import type { ConnectionEvents } from "./transport";

export type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type UnixPort = Extract<Port, { poller: unknown }>;

export interface Pump {
  write(bytes: Buffer): void;
  stop(): void;
}

/** What a pump calls to pass on data or a failure. `running` is true until the pump has failed or been stopped. */
interface Ends {
  running(): boolean;
  data(chunk: Buffer): void;
  fail(reason: Text): void;
}

const CHUNK_BYTES = 1024;
/** How often the thread is woken while a reply may be due, for how long after a write that is, and how often otherwise. */
const WAKE = { busyMs: 1, busyForMs: 1000, idleMs: 20 };
const nothing = (): void => undefined;

/**
 * serialport's own reads and writes queue in libuv's thread pool behind file and DNS work, and spin after a hang-up.
 * Its descriptor is non-blocking, so on Unix we use that directly, woken by its poller.
 */
function pumpDescriptor(port: UnixPort, fd: number, ends: Ends): Pump {
  const scratch = Buffer.allocUnsafe(CHUNK_BYTES);
  const read = (): number | undefined => {
    try {
      const length = readSync(fd, scratch, 0, CHUNK_BYTES, null);
      if (length === 0) ends.fail(t`the device hung up`);
      return length;
    } catch (error) {
      if (!["EAGAIN", "EINTR"].includes((error as NodeJS.ErrnoException).code ?? "")) ends.fail(textOf(error));
      return undefined;
    }
  };
  const onReadable = (error: Error | null): void => {
    if (!ends.running()) return;
    // The poller calls in from outside any Node.js callback, so promises would wait for some later event to settle.
    setImmediate(nothing);
    if (error) return ends.fail(t`the device hung up`);
    const length = read();
    if (length) ends.data(Buffer.from(scratch.subarray(0, length)));
    // Listening resumes only after the next frame has gone out, since sending that is more urgent.
    setImmediate(listen);
  };
  const listen = (): void => {
    if (ends.running()) port.poller.once("readable", onReadable);
  };
  listen();

  const write = (bytes: Buffer): void => {
    try {
      if (writeSync(fd, bytes) < bytes.length) ends.fail(t`the device takes no more data`);
    } catch (error) {
      ends.fail(textOf(error));
    }
  };
  return { write, stop: nothing };
}

/**
 * On Windows, serialport ends its reads and writes from outside any Node.js callback. From Node.js 26.4, what awaits
 * them then runs only after some other event (https://github.com/serialport/node-serialport/issues/3148), so a timer
 * supplies such events.
 */
function pumpBinding(port: Port, ends: Ends, clock: Clock): Pump {
  let busyUntil = -Infinity;
  let timer: Timer | undefined;
  const keepWaking = (): void => {
    timer?.cancel();
    if (ends.running()) timer = clock.after(clock.now() < busyUntil ? WAKE.busyMs : WAKE.idleMs, keepWaking);
  };
  keepWaking();

  const fail = (error: unknown): void => ends.fail(textOf(error));
  const readAll = async (): Promise<void> => {
    while (ends.running()) {
      const { buffer, bytesRead } = await port.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES);
      if (ends.running()) ends.data(buffer.subarray(0, bytesRead));
    }
  };
  readAll().catch(fail);
  let written = Promise.resolve();
  const write = (bytes: Buffer): void => {
    written = written.then(() => (ends.running() ? port.write(bytes) : undefined)).catch(fail);
    busyUntil = clock.now() + WAKE.busyForMs;
    keepWaking();
  };
  return { write, stop: () => timer?.cancel() };
}

/** Moves bytes between an open port and its events. */
export function pump(port: Port, events: ConnectionEvents, clock: Clock = systemClock): Pump {
  let running = true;
  const ends: Ends = {
    running: () => running,
    data: (chunk) => events.data(chunk),
    fail(reason): void {
      if (!running) return;
      running = false;
      events.lost(reason);
    },
  };
  const inner = "poller" in port && port.fd !== null ? pumpDescriptor(port, port.fd, ends) : pumpBinding(port, ends, clock);
  return {
    write(bytes): void {
      if (running) inner.write(bytes);
    },
    stop(): void {
      running = false;
      inner.stop();
    },
  };
}
