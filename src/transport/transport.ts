import { DconError } from "../errors";
import type { Text } from "../text";

/** Another program holds the port. Even a refused open rewrites that program's parity and stop bits, so it is tried seldom. */
export class PortInUse extends DconError {}

export interface ConnectionEvents {
  /** The chunk is the receiver's to keep. */
  data(chunk: Buffer): void;
  /** The other end went away. Called at most once, and never after `close()`. */
  lost(reason: Text): void;
  /** Whether the opener still wants the line, and so keeps it from other buses between two connections. */
  wanted?(): boolean;
  /** Aborted when an open that is still under way is no longer wanted. */
  readonly abandoned?: AbortSignal;
}

/** A USB adapter holds each reply for up to `ms`. */
export interface HighLatency {
  readonly ms: number;
  /** The sysfs file in which the latency is read and set. */
  readonly file: string;
  /** The bus's setting: if it is on, lowering has failed. */
  readonly lowLatency: boolean;
}

/** One opening of a port or socket. It is never reused, so nothing written to a dead one can be sent later. */
export interface Connection {
  /** Never throws: a failure is reported through `lost`. */
  write(bytes: Buffer): void;
  /** Present where the host sets the line's speed. */
  setBaudRate?(baudRate: number): Promise<void>;
  highLatency?(): HighLatency | undefined;
  /** Never rejects, and may follow `lost`. */
  close(): Promise<void>;
}

export interface Transport {
  /** For messages: a device path, `host:port` or `simulator`. */
  readonly name: string;
  /** The far end can vanish without a sign, so that only reconnecting finds out. */
  readonly failsSilently: boolean;
  /** Rejects with a `DconError` that says what to try. */
  open(events: ConnectionEvents): Promise<Connection>;
}
