import type { Clock } from "../../src/clock";

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** Time that moves only when a test says so. Promises settle between one timer and the next. */
export class FakeClock implements Clock {
  /** While this is true, time stands still: real I/O is under way, and takes no fake time however long it lasts. */
  busy = () => false;
  private time = 0;
  private readonly timers: { at: number; callback: () => void }[] = [];

  now() {
    return this.time;
  }

  after(delayMs: number, callback: () => void) {
    const timer = { at: this.time + Math.max(0, delayMs), callback };
    this.timers.splice(this.timers.findLastIndex((other) => other.at <= timer.at) + 1, 0, timer);
    return {
      cancel: () => {
        const index = this.timers.indexOf(timer);
        if (index >= 0) this.timers.splice(index, 1);
      },
    };
  }

  exactlyAfter(delayMs: number, callback: () => void) {
    return this.after(delayMs, callback);
  }

  get pending() {
    return this.timers.length;
  }

  async advance(ms: number) {
    const end = this.time + ms;
    await this.settle();
    while (this.timers.length > 0 && this.timers[0].at <= end) await this.step();
    this.time = end;
  }

  /** Runs time forward until the promise settles, and fails if it has not after `limitMs`. */
  async until<T>(promise: Promise<T>, limitMs = 120_000): Promise<T> {
    const end = this.time + limitMs;
    let settled = false;
    const finish = () => (settled = true);
    promise.then(finish, finish);
    await this.settle();
    while (!settled) {
      if (this.timers.length === 0 || this.timers[0].at > end) throw new Error(`still pending at ${this.time} ms`);
      await this.step();
    }
    return promise;
  }

  private async settle() {
    await nextTurn();
    for (const giveUpAt = Date.now() + 10_000; this.busy(); await nextTurn()) {
      if (Date.now() > giveUpAt) throw new Error("real I/O never finished");
    }
  }

  private async step() {
    const timer = this.timers.shift()!;
    this.time = timer.at;
    timer.callback();
    await this.settle();
  }
}
