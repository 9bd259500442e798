import type { Protocol, Station } from "../../protocol/address";
import type { Text } from "../../text";

export interface TrafficEntry {
  /** Counts up from 1, so that a reader can ask for what is new. */
  readonly id: number;
  /** By the bus's clock. */
  readonly at: number;
  readonly kind: "sent" | "reply" | "unasked" | "discarded" | "silence";
  readonly bytes: Buffer;
  readonly protocol?: Protocol;
  readonly station?: Station;
  /** Put into words only if somebody looks. */
  meaning(): Text;
}

const KEPT = 500;
/** The longest Modbus TCP frame. */
const MOST_SHOWN_BYTES = 260;

/** The latest frames in both directions, in a bounded ring. */
export class Traffic {
  private readonly ring: TrafficEntry[] = [];
  private count = 0;

  add(at: number, kind: TrafficEntry["kind"], bytes: Buffer, meaning: () => Text, protocol?: Protocol, station?: Station): void {
    this.ring[this.count % KEPT] = { id: ++this.count, at, kind, bytes, meaning, protocol, station };
  }

  /** Keeps a copy of their start, so that a few bytes do not keep a large chunk alive. */
  addDiscarded(at: number, bytes: Buffer, why: Text, protocol?: Protocol): void {
    this.add(at, "discarded", Buffer.from(bytes.subarray(0, MOST_SHOWN_BYTES)), () => why, protocol);
  }

  since(id: number): TrafficEntry[] {
    return this.ring.filter((entry) => entry.id > id).sort((a, b) => a.id - b.id);
  }
}
