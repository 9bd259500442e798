import { isAnswer, type Frame, type Request } from "../protocol/request";

interface Entry {
  readonly request: Request<unknown>;
  /** How many times in a row it was sent. */
  count: number;
  lastSentAt: number;
}

const MOST_ENTRIES = 600;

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

  add(request: Request<unknown>, now: number): void {
    const last = this.entries.at(-1);
    if (last?.request.bytes.equals(request.bytes)) {
      last.count++;
      last.lastSentAt = now;
    } else {
      this.entries.push({ request, count: 1, lastSentAt: now });
    }
    const overflowed = this.entries.length > MOST_ENTRIES && this.entries.shift() !== undefined;
    if (overflowed || request.signature === undefined) this.doubt();
  }

  doubt(): void {
    this.doubted = true;
  }

  /** The oldest request that `frame` could answer. It and all before it are struck off. */
  credit(frame: Frame): Request<unknown> | undefined {
    const index = this.entries.findIndex((entry) => isAnswer(entry.request.judge(frame)));
    const entry = this.entries[index];
    if (entry) this.entries.splice(0, --entry.count > 0 ? index : index + 1);
    return entry?.request;
  }

  /** `request` got a reply: its `own` beyond doubt, or one to the same constant question asked earlier. */
  settle(request: Request<unknown>, own: boolean): void {
    if (own && this.entries.length > 0) this.entries = [];
    if (request.signature !== undefined) this.doubted = false;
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
    return request.fences().reduce<Request<unknown> | undefined>((best, fence) => (best && reach(best) >= reach(fence) ? best : fence), undefined);
  }

  /** Some Modbus units ignore every address but their own few, fences included, and would otherwise never be trusted again. */
  forgetModbusBefore(time: number): void {
    if (this.entries.length === 0) return;
    this.entries = this.entries.filter((entry) => entry.request.station.protocol !== "modbus" || entry.lastSentAt >= time);
  }

  private lastRival({ signature, constant, bytes }: Request<unknown>): number {
    return this.entries.findLastIndex(({ request }) => request.signature === signature && !(constant && request.bytes.equals(bytes)));
  }
}
