// A frame to a silent module will most likely get no reply, and a whole timeout for each would starve the others. So it is
// waited for only briefly, and beyond that only while nobody wants the line:
//
//     0 ms   $012   a probe of a dead module that used to answer in 15 ms
//    66 ms          its wire time and a brief wait of 50 ms are over
//    90 ms   @02    a poll of another module comes, and ends the wait
import type { Clock } from "../../clock";
import { hasCode } from "../../errors";
import { isAnswer, UnitBusy } from "../../protocol/answers";
import type { Broadcast, Request } from "../../protocol/request";
import type { EarlyEnd } from "../line/exchange";
import type { Outcome } from "../line/outcome";
import type { Wire } from "../line/wire";
import type { BusyModules } from "../stations/busy";
import type { StationRecord } from "../stations/station";
import type { Stations } from "../stations/stations";
import type { Cost, LineAccess } from "./line-access";

/** Broadcasts that must go out on time, even between the exchanges of someone else's turn. */
export interface KeepAlive {
  /** The broadcasts, if they cannot wait `busyMs` longer. The caller then sends them. */
  take(busyMs: number): readonly Broadcast[];
  /** Throws if the request alone could keep the line for too long. */
  admit(request: Request): void;
}

export interface SendOptions extends Pick<EarlyEnd, "afterUnconfirmedMs"> {
  /** Called as the frame is written. */
  readonly onWrite?: () => void;
}

/** Covers a USB adapter's latency and a quick module's turnaround. */
export const LEAST_BRIEF_MS = 50;
/** This often a frame to a silent station gets the whole timeout, in case a slower module has taken its address. */
const WHOLE_WAIT_SPACING_MS = 30_000;
/** How long a unit that says it is busy is left alone. */
const BUSY_PAUSE_MS = 100;

/** Sends one frame for a job, waits as long as its station is likely to need, and records what came of it. */
export class Sender {
  keepAlive: KeepAlive | undefined;
  /** When each station was last sure of a whole timeout. */
  private readonly wholeWaitAt = new WeakMap<StationRecord, number>();

  constructor(
    private readonly clock: Clock,
    private readonly wire: Wire,
    private readonly stations: Stations,
    private readonly busy: BusyModules,
  ) {}

  /** Gives a promise if other work has to go before this frame. */
  giveWay(request: Request, access: LineAccess): Promise<void> | undefined {
    const record = this.stations.at(request.station);
    const risky = request.purpose.kind === "search" || !record.isAnswering || record.ignores(request) !== undefined;
    return access.giveWay(request.station, risky);
  }

  /** The time in which the station usually answers, with a margin. Nothing if it has never been timed. */
  usualMs(record: StationRecord): number | undefined {
    return record.roundTripMs === null ? undefined : this.withMargin(record, record.roundTripMs);
  }

  async send<T>(request: Request<T>, access: LineAccess, options: SendOptions = {}): Promise<Outcome<T>> {
    // Every addressed frame passes here, and from here on the job keeps the line, so no module can become busy unseen.
    const othersFirst = this.giveWay(request, access);
    if (othersFirst) await othersFirst;
    access.check();
    try {
      if (this.keepAlive) await this.feed(this.keepAlive.take(this.wire.pacing.longestMs(request)), access);
      return await this.exchange(request, access, options);
    } catch (error) {
      access.noteEnded(false);
      // The connection went before the frame was written. It waits for the next one, unless the link is down and ends the job.
      if (hasCode(error, "NOT_CONNECTED") && this.wire.link.state.kind === "connecting") return this.send(request, access, options);
      throw error;
    }
  }

  /** Sends one write in each tuning. Its job started when no unit was in a pause, but may have begun one itself, by checking a unit. */
  async sendToAllUnits(broadcasts: readonly Broadcast[], access: LineAccess): Promise<void> {
    const { clock, busy, wire } = this;
    while (busy.isAnyUnitBusy(clock.now())) await access.pauseUntil(busy.nextEnd(clock.now()) ?? clock.now(), false);
    access.check();
    for (const broadcast of broadcasts) {
      if (this.keepAlive) await this.feed(this.keepAlive.take(wire.pacing.broadcastMs(broadcast, clock.now())), access);
      await wire.broadcast(broadcast);
    }
  }

  private async feed(broadcasts: readonly Broadcast[], access: LineAccess): Promise<void> {
    for (const broadcast of broadcasts) {
      await this.wire.broadcast(broadcast);
      access.noteFed(this.wire.sentAt);
    }
  }

  private async exchange<T>(request: Request<T>, access: LineAccess, { afterUnconfirmedMs, onWrite }: SendOptions): Promise<Outcome<T>> {
    const { station, busyAfter, purpose } = request;
    const record = this.stations.at(station);
    const isSearch = purpose.kind === "search";
    const wasSilent = record.isLikelySilent && !isSearch;
    const briefMs = this.briefMs(request, record, wasSilent, access.isClosing());
    const isWhole = briefMs === undefined || (!access.isClosing() && this.isDueWholeWait(record));
    const brief = briefMs === undefined ? undefined : { ms: isWhole ? record.profile.timeoutMs : briefMs, over: access.offerLine };
    let endRestart: ReturnType<BusyModules["beginRestart"]> | undefined;
    const check = (): void => {
      access.check();
      onWrite?.();
      endRestart = busyAfter && this.busy.beginRestart(station, busyAfter, this.clock.now() + this.wire.pacing.waitMs(request));
    };

    const outcome = await this.wire.exchange(request, check, { brief, afterUnconfirmedMs });

    const now = this.clock.now();
    endRestart?.(outcome, now);
    this.pauseAfter(record, outcome, now);
    if (!isSearch) this.stations.record(request, outcome, this.wire.sentAt, now);
    // A wait for a second reply has kept the line as an unanswered frame does.
    const answered = isAnswer(outcome) || (outcome.unconfirmed !== undefined && afterUnconfirmedMs?.(outcome.unconfirmed) === 0);
    if (!answered && (isWhole || !this.wholeWaitAt.has(record))) this.wholeWaitAt.set(record, now);
    access.noteEnded(!answered, wasSilent && !answered ? this.costOf(request, briefMs, now) : undefined);
    return outcome;
  }

  /** How long the reply is sure to be waited for, if not for the whole timeout and the quiet after it. */
  private briefMs(request: Request, record: StationRecord, isSilent: boolean, isClosing: boolean): number | undefined {
    if (!isClosing) {
      const isUnlikely = isSilent || (request.effect !== "read" && record.ignores(request) !== undefined);
      // A gateway that reports silences keeps its line until it does, however soon we stop waiting.
      const needsWholeWait = record.repliesLate || (record.lastFailure?.kind === "silence" && record.lastFailure.atGateway);
      if (!isUnlikely || needsWholeWait) return undefined;
    }
    const usualMs = this.usualMs(record);
    if (usualMs !== undefined) return usualMs;
    if (record.profile.isKnownToBeSlow) return record.profile.timeoutMs;
    // For a module that was never heard, the quickest of the others shows what the link itself takes.
    const others = this.stations.asked.flatMap(({ roundTripMs }) => roundTripMs ?? []);
    return this.withMargin(record, others.length > 0 ? Math.min(...others) : 0);
  }

  /** The silent stations share these waits, so each gets one more rarely when there are many. */
  private isDueWholeWait(record: StationRecord): boolean {
    const spacingMs = WHOLE_WAIT_SPACING_MS * Math.max(this.stations.silent.size, 1);
    return this.clock.now() >= (this.wholeWaitAt.get(record) ?? Infinity) + spacingMs;
  }

  /**
   * Beyond the brief wait the line was free for anyone who asked, so that is not counted. Nor is the rare whole wait, or writes
   * would expire. If the frame has ended the connection, the time for which the next one stays unused is.
   */
  private costOf(request: Request, briefMs: number | undefined, now: number): Cost {
    const { sentAt, pacing, isConnected, settleMs } = this.wire;
    const heldUntil =
      briefMs === undefined ? Math.max(now, pacing.quietUntil) : Math.min(now, sentAt + pacing.exchangeMs(request) + briefMs);
    return { from: sentAt, to: heldUntil + (isConnected ? 0 : settleMs) };
  }

  private pauseAfter(record: StationRecord, outcome: Outcome<unknown>, now: number): void {
    const saysBusy = outcome.kind === "refusal" && outcome.error instanceof UnitBusy;
    const pauseMs = Math.max(this.stations.pauseMs(record), saysBusy ? BUSY_PAUSE_MS : 0);
    if (pauseMs > 0) this.busy.pause(record.station, now, pauseMs);
  }

  private withMargin({ profile }: StationRecord, roundTripMs: number): number {
    return Math.min(profile.timeoutMs, Math.max(LEAST_BRIEF_MS, 2 * roundTripMs));
  }
}
