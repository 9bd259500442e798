import { stationKey, type Station } from "../../../src/protocol/address";
import type { Item } from "./reading";

/**
 * Enough for the largest map on every unit of a line. A flow that asks for ever new Modbus ranges must not fill the memory, so
 * values beyond these are not remembered, and are always sent.
 */
const MOST_REMEMBERED = 500_000;

interface Sent {
  readonly value: unknown;
  readonly quality: unknown;
  readonly failedWrites?: number;
}

/** What was last sent of each module, for `onChange`. Values are compared with that, so that a slow drift gets through a deadband too. */
export class Changes {
  private readonly byModule = new Map<number, Map<string, Sent>>();
  private count = 0;

  constructor(private readonly deadband: number) {}

  differs(station: Station, key: string, { value, details, event, failedWrites }: Item): boolean {
    const last = this.byModule.get(stationKey(station))?.get(key);
    if (!last || event || last.quality !== details?.quality || last.failedWrites !== failedWrites) return true;
    if (Object.is(comparable(value), last.value)) return false;
    return !(typeof value === "number" && typeof last.value === "number" && Math.abs(value - last.value) <= this.deadband);
  }

  remember(station: Station, key: string, { value, details, failedWrites }: Item): void {
    const sent = this.byModule.get(stationKey(station)) ?? new Map<string, Sent>();
    if (!sent.has(key)) {
      if (this.count >= MOST_REMEMBERED) return;
      this.count++;
    }
    this.byModule.set(stationKey(station), sent.set(key, { value: comparable(value), quality: details?.quality, failedWrites }));
  }

  forget(station: Station): void {
    this.count -= this.byModule.get(stationKey(station))?.size ?? 0;
    this.byModule.delete(stationKey(station));
  }

  forgetAll(): void {
    this.byModule.clear();
    this.count = 0;
  }
}

/** An object is remembered as JSON, since the flow may change the one that it has been sent. */
function comparable(value: unknown): unknown {
  return typeof value === "object" && value !== null ? JSON.stringify(value) : value;
}
