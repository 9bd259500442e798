// A module's host watchdog puts its outputs into their safe state unless it is fed in time. One broadcast feeds all modules on the
// line, so the feeds are timed by the shortest watchdog, and go even between the frames of another job. For one of 1,500 ms:
//
//      0 ms   feed
//    500 ms   feed, as three times in each period
//    950 ms   a long job has the line, and one of its frames goes unanswered
//   1420 ms   feed, before that job's retry, which could keep the line until the watchdog has tripped
//
// A heartbeat is a watchdog that the flow itself must feed. While one is silent no feed goes out, so all modules trip.
import { FEEDS, LAST_WAIT_MS, type Bus, type KeepAlive, type Turn } from "../../bus";
import { atMost, type Timer } from "../../clock";
import { feedsFor } from "../../dialects/feeds";
import { DconError } from "../../errors";
import { showStation } from "../../protocol/address";
import type { Broadcast, Request } from "../../protocol/request";
import { lineBytes } from "../../protocol/timing";
import { t } from "../../text";
import { feedsMs, leastTripAfterMs, LONG_EXCHANGE_BYTES, longestUnfedMs, slowestWait, type Wait } from "./least-trip-time";

/** A watchdog that the bus feeds. A heartbeat is fed only as long as its flow says so. */
export interface FedWatchdog {
  readonly tripAfterMs: number;
  readonly heartbeat: boolean;
}

const FEEDS_PER_TRIP = 3;
/** Nodes stop and start one by one in a deploy. For this long, a heartbeat that has left is assumed to be coming back. */
const DEPLOY_MS = 1000;
/** But for no more than this share of the shortest time, or the wait would trip the others. */
const DEPLOY_SHARE = 0.25;

/** Sends the feeds for all watchdogs on a line. */
export class Feeder implements KeepAlive {
  /** Each watchdog, and whether it has had a `feed` since the last one went out. */
  private readonly watchdogs = new Map<FedWatchdog, boolean>();
  private readonly feeds: readonly Broadcast[];
  private readonly feedsMs: number;
  private sentAt = -Infinity;
  private heartbeatLeftAt = -Infinity;
  private owed = false;
  private timer: Timer | undefined;

  constructor(private readonly bus: Bus) {
    this.feeds = feedsFor(bus.settings);
    this.feedsMs = feedsMs(bus.settings);
  }

  get inUse(): boolean {
    return this.watchdogs.size > 0;
  }

  private get shortestMs(): number {
    return Math.min(...[...this.watchdogs.keys()].map((watchdog) => watchdog.tripAfterMs));
  }

  /** For how much longer a heartbeat that has left in a deploy is expected back. */
  private get heartbeatAwaitedMs(): number {
    return this.heartbeatLeftAt + Math.min(DEPLOY_MS, DEPLOY_SHARE * this.shortestMs) - this.bus.clock.now();
  }

  /** No heartbeat is in the way, so the bus feeds by itself. */
  private get automatic(): boolean {
    const needsFlow = [...this.watchdogs.keys()].some((watchdog) => watchdog.heartbeat) || this.heartbeatAwaitedMs > 0;
    return this.watchdogs.size > 0 && !needsFlow;
  }

  /** Refuses a pair of times with which one unanswered request would keep the line until the watchdog has tripped. */
  checkTimeout(wait: Wait, tripAfterMs = this.shortestMs, bytes = LONG_EXCHANGE_BYTES): void {
    const { settings } = this.bus;
    const leastMs = leastTripAfterMs(settings, wait, bytes);
    if (tripAfterMs >= leastMs) return;
    const advice =
      settings.connectDelayMs > 0
        ? t`Raise tripAfter to ${leastMs} or more, or lower the timeout or connectDelay`
        : t`Raise tripAfter to ${leastMs} or more, or lower the timeout`;
    const cause = t`A watchdog that trips after ${tripAfterMs} ms cannot be fed in time with a timeout of ${wait.timeoutMs} ms`;
    if (!wait.station) throw new DconError("BAD_CONFIG", t`${cause}. ${advice}`);
    throw new DconError("BAD_CONFIG", t`${cause}, which ${showStation(wait.station)} has at ${wait.baudRate} baud. ${advice}`);
  }

  admit({ station, bytes, reply }: Request): void {
    const length = lineBytes(this.bus.settings, station.protocol, bytes.length + reply.longestBytes);
    if (length > LONG_EXCHANGE_BYTES) this.checkTimeout(this.bus.station(station).profile, this.shortestMs, length);
  }

  join(watchdog: FedWatchdog): void {
    this.checkTimeout(slowestWait(this.bus.settings), watchdog.tripAfterMs);
    this.watchdogs.set(watchdog, false);
    this.bus.keepAlive(this);
    // Not at once: a heartbeat node may be about to join in the same deploy.
    this.schedule(0);
  }

  /** The last to leave feeds once more, so that a redeploy has the whole of `tripAfter` to finish in. */
  async leave(watchdog: FedWatchdog): Promise<void> {
    const feedOnceMore = this.watchdogs.size === 1 && this.watchdogs.has(watchdog) && this.automatic;
    if (this.watchdogs.delete(watchdog) && watchdog.heartbeat) this.heartbeatLeftAt = this.bus.clock.now();
    if (this.watchdogs.size === 0) this.timer?.cancel();
    else if (watchdog.heartbeat) this.schedule(Math.max(this.heartbeatAwaitedMs, 0));
    if (feedOnceMore) await atMost(this.bus.clock, LAST_WAIT_MS, this.send());
  }

  async close(): Promise<void> {
    for (const watchdog of [...this.watchdogs.keys()]) await this.leave(watchdog);
  }

  /** A flow's sign of life. A feed goes out once every heartbeat has given a new one. */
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

  take(busyMs: number): readonly Broadcast[] {
    const now = this.bus.clock.now();
    if (!this.owed && !(this.automatic && now + busyMs >= this.sentAt + longestUnfedMs(this.shortestMs) - this.feedsMs)) return [];
    this.owed = false;
    this.sentAt = now;
    return this.feeds;
  }

  private async send(): Promise<void> {
    const work = (turn: Turn): Promise<void> => turn.broadcast(this.take(0));
    this.owed = true;
    this.bus.keepAlive(this);
    try {
      await this.bus.run({ lane: "urgent", owner: FEEDS, work });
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
      const { heartbeatAwaitedMs } = this;
      this.schedule(Math.min(this.shortestMs / FEEDS_PER_TRIP, heartbeatAwaitedMs > 0 ? heartbeatAwaitedMs : Infinity));
    });
  }
}
