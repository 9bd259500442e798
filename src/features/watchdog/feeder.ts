import { FEEDS, LAST_WAIT_MS, type Bus, type KeepAlive } from "../../bus";
import { atMost, type Timer } from "../../clock";
import { feedBroadcast } from "../../dialects/dcon/watchdog";
import { TRIP_STEP_MS } from "../../dialects/readings";
import { DconError } from "../../errors";
import type { Broadcast, Request } from "../../protocol/request";
import { t } from "../../text";

/** A watchdog that the bus feeds. A heartbeat is fed only as long as its flow says so. */
export interface FedWatchdog {
  readonly tripAfterMs: number;
  readonly heartbeat: boolean;
}

/** A command and an eight-channel analog reply. */
const LONG_EXCHANGE_BYTES = 72;
/** A module's clock and ours may disagree. The rest also covers the carriage return that goes before a feed after Modbus traffic. */
const SAFE_SHARE = 0.9;
const FEEDS_PER_TRIP = 3;
/** Nodes stop and start one by one in a deploy. For this long, a heartbeat that has left is assumed to be coming back. */
const DEPLOY_MS = 1000;
/** But for no more than this share of the shortest time, or the wait would trip the others. */
const DEPLOY_SHARE = 0.25;

/** Sends `~**`. It feeds every module at once, so one silent heartbeat starves them all: that is the only way its own can trip. */
export class Feeder implements KeepAlive {
  /** Each watchdog, and whether it has had a `feed` since the last `~**`. */
  private readonly watchdogs = new Map<FedWatchdog, boolean>();
  private readonly broadcast: Broadcast;
  private sentAt = -Infinity;
  private heartbeatLeftAt = -Infinity;
  private owed = false;
  private timer: Timer | undefined;

  constructor(private readonly bus: Bus) {
    this.broadcast = feedBroadcast(bus.settings.checksum);
  }

  get inUse(): boolean {
    return this.watchdogs.size > 0;
  }

  private get shortestMs(): number {
    return Math.min(...[...this.watchdogs.keys()].map((watchdog) => watchdog.tripAfterMs));
  }

  private get gateEndsInMs(): number {
    return this.heartbeatLeftAt + Math.min(DEPLOY_MS, DEPLOY_SHARE * this.shortestMs) - this.bus.clock.now();
  }

  private get automatic(): boolean {
    const gated = [...this.watchdogs.keys()].some((watchdog) => watchdog.heartbeat) || this.gateEndsInMs > 0;
    return this.watchdogs.size > 0 && !gated;
  }

  /** Refuses a pair of times with which one unanswered request would keep the line until the watchdog has tripped. */
  checkTimeout(timeoutMs: number, tripAfterMs = this.shortestMs, bytes = LONG_EXCHANGE_BYTES): void {
    const { pacing } = this.bus.wire;
    const busyMs = pacing.worstCaseMs(timeoutMs + pacing.wireMs(bytes), timeoutMs);
    if (busyMs < this.allowanceMs(tripAfterMs)) return;
    const leastMs = Math.ceil((busyMs + pacing.wireMs(this.broadcast.bytes.length)) / SAFE_SHARE / TRIP_STEP_MS) * TRIP_STEP_MS;
    const advice = t`Raise tripAfter to ${leastMs} or more, or lower the timeout`;
    throw new DconError(
      "BAD_CONFIG",
      t`A watchdog that trips after ${tripAfterMs} ms cannot be fed in time with a timeout of ${timeoutMs} ms. ${advice}`,
    );
  }

  admit({ bytes, replyBytes }: Request<unknown>): void {
    const length = bytes.length + replyBytes;
    if (length > LONG_EXCHANGE_BYTES) this.checkTimeout(this.bus.settings.timeoutMs, this.shortestMs, length);
  }

  join(watchdog: FedWatchdog): void {
    this.checkTimeout(this.bus.settings.timeoutMs, watchdog.tripAfterMs);
    this.watchdogs.set(watchdog, false);
    this.bus.sender.keepAlive = this;
    // Not at once: a heartbeat node may be about to join in the same deploy.
    this.schedule(0);
  }

  /** The last to leave feeds once more, so that a redeploy has the whole of `tripAfter` to finish in. */
  async leave(watchdog: FedWatchdog): Promise<void> {
    const feedOnceMore = this.watchdogs.size === 1 && this.watchdogs.has(watchdog) && this.automatic;
    if (this.watchdogs.delete(watchdog) && watchdog.heartbeat) this.heartbeatLeftAt = this.bus.clock.now();
    if (this.watchdogs.size === 0) this.timer?.cancel();
    else if (watchdog.heartbeat) this.schedule(Math.max(this.gateEndsInMs, 0));
    if (feedOnceMore) await atMost(this.bus.clock, LAST_WAIT_MS, this.send());
  }

  async close(): Promise<void> {
    for (const watchdog of [...this.watchdogs.keys()]) await this.leave(watchdog);
  }

  /** A flow's sign of life. `~**` follows once every heartbeat has given a new one. */
  async feed(watchdog?: FedWatchdog): Promise<void> {
    if (watchdog && this.watchdogs.has(watchdog)) this.watchdogs.set(watchdog, true);
    if ([...this.watchdogs].some(([each, fed]) => each.heartbeat && !fed)) return;
    for (const each of this.watchdogs.keys()) this.watchdogs.set(each, false);
    await this.send();
  }

  /** Whether a module with this time would stay untripped if it were armed now. */
  isFeeding(tripAfterMs: number): boolean {
    return this.automatic || this.unfedMs < tripAfterMs / 2;
  }

  /** The time since the last feed went out. */
  get unfedMs(): number {
    return this.bus.clock.now() - this.sentAt;
  }

  take(busyMs: number): Broadcast | undefined {
    const now = this.bus.clock.now();
    if (!this.owed && !(this.automatic && now + busyMs >= this.sentAt + this.allowanceMs(this.shortestMs))) return undefined;
    this.owed = false;
    this.sentAt = now;
    return this.broadcast;
  }

  private allowanceMs(tripAfterMs: number): number {
    return tripAfterMs * SAFE_SHARE - this.bus.timing.wireMs(this.broadcast.bytes.length);
  }

  private async send(): Promise<void> {
    this.owed = true;
    this.bus.sender.keepAlive = this;
    try {
      await this.bus.run({ lane: "urgent", owner: FEEDS, work: () => this.bus.sender.sendKeepAlive(0) });
    } catch (error) {
      // A sign of life that could not be passed on must not be passed on later.
      this.owed = false;
      throw error;
    }
  }

  private schedule(delayMs: number): void {
    this.timer?.cancel();
    this.timer = this.bus.clock.after(delayMs, () => {
      if (this.automatic && !this.owed) this.send().catch(() => undefined);
      const { gateEndsInMs } = this;
      this.schedule(Math.min(this.shortestMs / FEEDS_PER_TRIP, gateEndsInMs > 0 ? gateEndsInMs : Infinity));
    });
  }
}
