import type { Clock } from "../../clock";
import { isAnswer, type Broadcast, type Request } from "../../protocol/request";
import type { BusyModules } from "../stations/busy";
import type { Outcome, EarlyEnd } from "../line/exchange";
import type { Health } from "../stations/health";
import type { LineAccess } from "../job";
import type { BusSettings } from "../settings";
import type { Wire } from "../line/wire";

/** A broadcast that must go out on time, even between the exchanges of someone else's turn. */
export interface KeepAlive {
  /** The broadcast, if it cannot wait `busyMs` longer. The caller then sends it. */
  take(busyMs: number): Broadcast | undefined;
  /** Throws if the request alone could keep the line for too long. */
  admit(request: Request): void;
}

export interface SendOptions {
  readonly afterTentativeMs?: EarlyEnd["afterTentativeMs"];
  /** Called as the frame is written. */
  readonly onWrite?: () => void;
}

/** Covers a USB adapter's latency and a quick module's turnaround. */
export const LEAST_BRIEF_MS = 50;
/** This often one silent module, each in its turn, gets the whole timeout, in case a slower one has taken its place. */
const WHOLE_WAIT_SPACING_MS = 30_000;

/** Sends one frame for a job, waits as long as its module is likely to need, and records what came of it. */
export class Sender {
  keepAlive: KeepAlive | undefined;
  private wholeWaitAt = -Infinity;

  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly wire: Wire,
    private readonly health: Health,
    private readonly busy: BusyModules,
  ) {}

  /** Whether the frame may well go unanswered. */
  isRisky(request: Request): boolean {
    return request.search !== undefined || this.health.responsivenessOf(request.station) !== "answering" || !!this.health.ignores(request);
  }

  /** The time in which the module usually answers, with a margin. Nothing if it has never been timed. */
  usualMs({ station }: Pick<Request, "station">): number | undefined {
    const roundTripMs = this.health.roundTripMs(station);
    return roundTripMs === null ? undefined : this.withMargin(roundTripMs);
  }

  async send<T>(request: Request<T>, access: LineAccess, { afterTentativeMs, onWrite }: SendOptions = {}): Promise<Outcome<T>> {
    const { pacing } = this.wire;
    // Every addressed frame passes here, and from here on the job keeps the line, so no module can become busy unseen.
    const busyEnd = access.whileBusy(request.station);
    if (busyEnd) await busyEnd;
    access.check();
    if (this.keepAlive) await this.sendKeepAlive(pacing.worstCaseMs(pacing.waitMs(request), pacing.timeoutMs(request)), access);
    const silent = !request.search && this.health.isLikelySilent(request.station);
    const briefMs = this.briefMs(request, silent, access.isClosing());
    const whole = briefMs !== undefined && !access.isClosing() && this.takeWholeWait(request);
    const brief = briefMs === undefined ? undefined : { ms: whole ? this.settings.timeoutMs : briefMs, over: access.offerLine };
    let correctBusyPeriod: ReturnType<BusyModules["begin"]> | undefined;
    const check = (): void => {
      access.check();
      onWrite?.();
      const { station, busyAfter } = request;
      correctBusyPeriod = busyAfter && this.busy.begin(station, busyAfter, this.clock.now() + pacing.waitMs(request));
    };
    let outcome: Outcome<T>;
    try {
      outcome = await this.wire.exchange(request, check, { brief, afterTentativeMs });
    } catch (error) {
      access.ended(false);
      throw error;
    }
    const { sentAt } = this.wire;
    const now = this.clock.now();
    correctBusyPeriod?.(outcome, now);
    if (!request.search) this.health.record(request, outcome, sentAt, now);
    // A wait for a second reply keeps the line as an unanswered frame does.
    const answered = isAnswer(outcome) || (outcome.tentative && afterTentativeMs?.(outcome.tentative) === 0);
    const module = answered ? undefined : this.health.find(request.station);
    if (module && (whole || !brief)) module.wholeWaitAt = now;
    // Beyond the brief wait the line was anyone's for the asking. The rare whole wait is outside the throttle, or writes would expire.
    const heldUntil =
      briefMs === undefined ? Math.max(now, pacing.quietUntil) : Math.min(now, sentAt + pacing.exchangeMs(request) + briefMs);
    access.ended(!answered, silent && !answered ? { from: sentAt, to: heldUntil } : undefined);
    return outcome;
  }

  /** `within` is the job whose turn it interrupts. */
  async sendKeepAlive(busyMs: number, within?: LineAccess): Promise<void> {
    const broadcast = this.keepAlive?.take(busyMs);
    if (!broadcast) return;
    await this.wire.broadcast(broadcast);
    within?.noteFed(this.wire.sentAt);
  }

  /** How long the reply is sure to be waited for, if not for the whole timeout and the quiet after it. */
  private briefMs(request: Request, silent: boolean, closing: boolean): number | undefined {
    const module = this.health.find(request.station);
    if (!closing) {
      const unlikely = silent || (request.effect !== "read" && this.health.ignores(request) !== undefined);
      // A gateway keeps its line until it reports the silence, however soon we stop waiting.
      if (!unlikely || module?.late || module?.silentAtGateway) return undefined;
    }
    // For a module that was never heard, the quickest of the others shows what the link itself takes.
    const others = this.health.all.flatMap(({ statistics }) => statistics.roundTripMs ?? []);
    return this.usualMs(request) ?? this.withMargin(others.length > 0 ? Math.min(...others) : 0);
  }

  private takeWholeWait({ station }: Request): boolean {
    const now = this.clock.now();
    const itsTurnAt = (this.health.find(station)?.wholeWaitAt ?? Infinity) + WHOLE_WAIT_SPACING_MS * this.health.silentStations.size;
    if (now < Math.max(itsTurnAt, this.wholeWaitAt + WHOLE_WAIT_SPACING_MS)) return false;
    this.wholeWaitAt = now;
    return true;
  }

  private withMargin(roundTripMs: number): number {
    return Math.min(this.settings.timeoutMs, Math.max(LEAST_BRIEF_MS, 2 * roundTripMs));
  }
}
