import { stationKey } from "../protocol/address";
import { isAnswer, type Frame, type Request } from "../protocol/request";

interface Entry {
  readonly request: Request<unknown>;
  /** How many times in a row it was sent. */
  count: number;
  /** Until then its module may be merely slow, so that others' replies overtake it and prove nothing about it. */
  slowUntil: number;
}

/** Another module whose late reply could still pass for a request's own. */
export interface Laggard {
  readonly request: Request<unknown>;
  readonly slowUntil: number;
  /** It has been sent a fence since, to no avail. */
  readonly asked: boolean;
}

const MOST_ENTRIES = 600;

const sameModule = (a: Request<unknown>, b: Request<unknown>): boolean => stationKey(a.station) === stationKey(b.station);

/**
 * The requests that went unanswered, oldest first. Their replies may still come, and on an ordered link they come in
 * this order. So a frame that could answer one of them is credited to the oldest such request and never to a newer one,
 * and a frame that could answer only the current request proves that none of them is still on its way.
 */
export class Ledger {
  private entries: Entry[] = [];
  /** Something on the line is unaccounted for, so anonymous replies are not to be trusted. */
  private doubted = false;

  get requests(): Request<unknown>[] {
    return this.entries.map((entry) => entry.request);
  }

  add(request: Request<unknown>, slowUntil: number): void {
    const last = this.entries.at(-1);
    if (last?.request.bytes.equals(request.bytes)) {
      last.count++;
      last.slowUntil = slowUntil;
    } else {
      this.entries.push({ request, count: 1, slowUntil });
    }
    const overflowed = this.entries.length > MOST_ENTRIES && this.entries.shift() !== undefined;
    if (overflowed || request.signature === undefined) this.doubt();
  }

  doubt(): void {
    this.doubted = true;
  }

  /** The oldest request that `frame` could answer. It and those before it are struck off. */
  credit(frame: Frame, now: number): Request<unknown> | undefined {
    if (this.entries.length === 0) return undefined;
    const index = this.entries.findIndex((entry) => isAnswer(entry.request.judge(frame)));
    const entry = this.entries[index];
    if (entry) this.strike(--entry.count > 0 ? index : index + 1, entry.request, now);
    return entry?.request;
  }

  /** `request` got a reply: its `own` beyond doubt, or one to the same constant question asked earlier. */
  settle(request: Request<unknown>, own: boolean, now: number): void {
    if (own && this.entries.length > 0) this.strike(this.entries.length, request, now);
    if (request.signature !== undefined) this.doubted = false;
  }

  laggardBefore(request: Request<unknown>, now: number): Laggard | undefined {
    const entry = this.entries.findLast(
      (each) => each.request.signature === request.signature && each.slowUntil > now && !sameModule(each.request, request),
    );
    return entry && { ...entry, asked: this.entries.findLast((each) => sameModule(each.request, entry.request)) !== entry };
  }

  /** Whether the reply to `request` could not be told from a late one, so that a fence must go first. */
  blocks(request: Request<unknown>): boolean {
    return (this.doubted && request.signature === undefined) || this.lastRival(request) >= 0;
  }

  /** The fence whose reply would strike off all that blocks `request`, or else the most. */
  fenceFor(request: Request<unknown>): Request<unknown> | undefined {
    const rival = this.lastRival(request);
    const reach = (fence: Request<unknown>): number => {
      const index = this.entries.findIndex((entry) => entry.request.signature === fence.signature);
      return index < 0 || index > rival ? Infinity : index;
    };
    return request
      .fences()
      .reduce<Request<unknown> | undefined>((best, fence) => (best && reach(best) >= reach(fence) ? best : fence), undefined);
  }

  /** Some Modbus units ignore every address but their own few, fences included, and would otherwise never be trusted again. */
  forgetModbusBefore(time: number): void {
    if (this.entries.length === 0) return;
    this.entries = this.entries.filter((entry) => entry.request.station.protocol !== "modbus" || entry.slowUntil >= time);
  }

  private strike(count: number, answered: Request<unknown>, now: number): void {
    this.entries = this.entries.filter((entry, index) => index >= count || (entry.slowUntil > now && !sameModule(entry.request, answered)));
  }

  private lastRival({ signature, constant, bytes }: Request<unknown>): number {
    return this.entries.findLastIndex(({ request }) => request.signature === signature && !(constant && request.bytes.equals(bytes)));
  }
}
