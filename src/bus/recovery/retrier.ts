import type { Clock } from "../../clock";
import { hasCode, tolerate, UNANSWERED, type DconError } from "../../errors";
import { isAnswer, Silence, type Answer, type Request } from "../../protocol/request";
import { worse, type EarlyEnd, type Failure, type Tentative } from "../line/exchange";
import { discardedError, failureError, heldBackError, ignoredError, refusalError } from "../errors";
import type { Health } from "../stations/health";
import type { LineAccess } from "../job";
import type { LateReplies } from "../line/late-replies";
import type { Pacing } from "../line/pacing";
import type { Clearance, Resync } from "./resync";
import { LEAST_BRIEF_MS, type Sender } from "./sender";
import type { BusSettings } from "../settings";

/** How far one request has got. */
interface Progress {
  tries: number;
  /** Tries that are given back because a reply did come, but may have been a late one. */
  freeRetries: number;
  /** How often the request itself has been written. */
  sent: number;
  /** It goes without waiting for other modules' late replies, until a reply to it could not be told from one. */
  atOnce: boolean;
  /** The worst that its own frames met, and that its fences met. */
  failure: Failure;
  fenceFailure: Failure;
  /** Another request whose reply was owed when this one went without a fence. */
  lookalike?: Request;
}

const FREE_RETRIES = 2;
/** Without fences it takes one reply for each that is owed, and one more, to be sure of the last. */
const UNFENCED_FREE_RETRIES = 8;
/** An ignored read pauses for twice as long each time, up to this many times what it costs the line. */
const LONGEST_PAUSE = 16;
const SILENCE: Failure = { kind: "silence" };

function countTry(progress: Progress, { kind }: Failure): undefined {
  if (kind !== "ambiguous" || progress.freeRetries-- <= 0) progress.tries--;
}

/** Gets a request answered, repeating what is safe to repeat. */
export class Retrier {
  constructor(
    private readonly settings: BusSettings,
    private readonly clock: Clock,
    private readonly pacing: Pacing,
    private readonly lateReplies: LateReplies,
    private readonly health: Health,
    private readonly sender: Sender,
    private readonly resync: Resync,
  ) {}

  /** A change does not wait for other modules' late replies: it is the acknowledgement that may then be in doubt, not the output. */
  async ask<T>(request: Request<T>, access: LineAccess, atOnce = request.effect === "set"): Promise<T> {
    this.sender.keepAlive?.admit(request);
    this.refuseIgnoredRead(request);
    const progress = this.begin(request, access, atOnce);
    do {
      const sentBefore = progress.sent;
      let answer: Answer<T> | undefined;
      try {
        answer = await this.tryOnce(request, access, progress);
      } catch (error) {
        const reconnecting = hasCode(error, "NOT_CONNECTED") && access.isReconnecting();
        if (!reconnecting || !this.retriesAfterReconnect(request, progress, progress.sent > sentBefore)) throw error;
        await access.pause(0, false);
      }
      if (answer?.kind === "value") return answer.value;
      if (answer) throw refusalError(request, answer.error, progress.sent);
    } while (this.mayGoOn(request, progress));
    if (!request.search) this.health.review(request.station);
    const error = this.unansweredError(request, progress);
    throw progress.sent > 0 && progress.failure.kind === "silence" && error.code === "TIMEOUT"
      ? new Silence(error.code, error.text)
      : error;
  }

  /** One read that shows whether the module behind `request` is there. */
  async probe(request: Request, access: LineAccess): Promise<void> {
    await access.giveWay(this.sender.isRisky(request));
    await this.resync.fence(request, access);
    this.health.review(request.station);
  }

  private begin(request: Request, access: LineAccess, atOnce: boolean): Progress {
    const { retries } = this.settings;
    const once = request.search !== undefined || request.oneTry === true || this.expectsSilence(request, access);
    // With no retries, a unit of no known model gets each request once: reading may clear a register, and writing may start something.
    const unknownUnit = retries === 0 ? 0 : this.health.mayIgnoreFences(request) ? UNFENCED_FREE_RETRIES : FREE_RETRIES;
    const freeRetries = request.mayIgnoreFences ? unknownUnit : FREE_RETRIES;
    return { tries: once ? 1 : 1 + retries, freeRetries, sent: 0, atOnce, failure: SILENCE, fenceFailure: SILENCE };
  }

  /** A close has no time to find out. */
  private expectsSilence({ station }: Request, access: LineAccess): boolean {
    return this.health.isLikelySilent(station) || (access.isClosing() && this.health.responsivenessOf(station) !== "answering");
  }

  private mayGoOn(request: Request, { tries, sent }: Progress): boolean {
    return tries > 0 && (sent === 0 || (request.effect !== "once" && !this.health.ignores(request)));
  }

  /** A frame that was on its way when the connection went counts as a try. */
  private retriesAfterReconnect(request: Request, progress: Progress, wasSent: boolean): boolean {
    if (wasSent) progress.tries--;
    return (wasSent || progress.freeRetries-- >= 0) && this.mayGoOn(request, progress);
  }

  private unansweredError(request: Request, { lookalike, failure, fenceFailure, sent }: Progress): DconError {
    const overruns = this.health.overrunsTimeout(request.station, this.clock.now());
    if (lookalike && failure.kind === "ambiguous" && !overruns) return discardedError(lookalike);
    if (sent > 0) return failureError(request, worse(failure, { kind: fenceFailure.kind }), this.settings, overruns);
    return heldBackError(request, fenceFailure, this.lateReplies.otherLookalike(request)?.request, this.settings, overruns);
  }

  /** Gives way, resyncs if need be, and sends. With no answer, `progress` has what went wrong. */
  private async tryOnce<T>(request: Request<T>, access: LineAccess, progress: Progress): Promise<Answer<T> | undefined> {
    const { atOnce } = progress;
    // Before the resync, whose findings would not outlast the wait for a busy module.
    const othersFirst = access.whileBusy(request.station) ?? access.giveWay(this.sender.isRisky(request));
    if (othersFirst) await othersFirst;
    const skipsResync = atOnce && request.effect === "set" && this.expectsSilence(request, access);
    const clearance = skipsResync || this.resync.isClear(request) ? "clear" : await this.resync.clear(request, access, atOnce);
    if (clearance !== "clear") {
      if (!this.sendsUnfenced(request, clearance, progress)) {
        const failure = clearance === "unfenced" ? SILENCE : clearance;
        progress.fenceFailure = worse(progress.fenceFailure, failure);
        return countTry(progress, failure);
      }
      if (clearance === "unfenced") progress.lookalike ??= this.lateReplies.otherLookalike(request)?.request;
      await access.giveWay(true);
    }
    const onWrite = (): void => {
      progress.sent++;
      access.noteSent();
    };
    const afterTentativeMs = this.afterTentativeMs(request, atOnce);
    const outcome = await this.sender.send(request, access, { afterTentativeMs, onWrite });
    if (isAnswer(outcome)) return outcome;
    if (outcome.tentative && (await this.confirms(request, outcome.tentative, access))) return outcome.tentative.answer;
    progress.failure = worse(progress.failure, outcome);
    progress.atOnce &&= outcome.kind !== "ambiguous";
    return countTry(progress, outcome);
  }

  /** Whether to send a request although no fence has cleared its way. `LateReplies` still guards its reply. */
  private sendsUnfenced(request: Request, clearance: Exclude<Clearance, "clear">, { sent, tries }: Progress): boolean {
    if (clearance === "unfenced") return request.effect !== "read" || this.settings.retries > 0 || !this.resync.holdsBack(request);
    // A module that cannot be heard may still hear, so a change goes out at least once.
    return sent === 0 && (request.effect === "set" || (request.effect === "once" && tries === 1));
  }

  /** Where a reply that may be a late one is to be expected, the rest of the timeout is not sat out. */
  private afterTentativeMs(request: Request, atOnce: boolean): EarlyEnd["afterTentativeMs"] {
    if (!this.health.mayIgnoreFences(request)) return atOnce && request.bareReply ? () => 0 : undefined;
    // One that is about to be believed waits until the unit's own would surely have followed.
    return ({ repeated }) => this.sender.usualMs(request) ?? (repeated ? this.settings.timeoutMs : LEAST_BRIEF_MS);
  }

  /** Whether a reply that may be a late one is right all the same. */
  private async confirms<T>(request: Request<T>, { answer, repeated }: Tentative<T>, access: LineAccess): Promise<boolean> {
    // A late reply to the very same request is of the right registers, and nothing newer has followed it.
    if (repeated && this.health.mayIgnoreFences(request)) return true;
    const [usual, other] = (answer.kind === "value" && request.readBacks?.()) || [];
    // The module's next write, which may be a pulse's switch-off, waits for this.
    const readBack = usual && this.lateReplies.slowModuleBefore(usual, this.clock.now()) ? other : usual;
    if (!readBack) return false;
    return (await this.ask(readBack, access, true).catch(tolerate(...UNANSWERED, "REJECTED"))) ?? false;
  }

  /** A read that its module leaves unanswered, while it answers others, costs those others a timeout each time. */
  private refuseIgnoredRead(request: Request): void {
    const ignored = request.effect === "read" && !request.search ? this.health.ignores(request) : undefined;
    if (!ignored) return;
    const { pacing } = this;
    const costMs = pacing.worstCaseMs(pacing.waitMs(request), pacing.timeoutMs(request));
    // Without fences, its like are in doubt for as long as it is remembered; with no retries, they are not even sent.
    const doubtMs = this.health.mayIgnoreFences(request) ? this.resync.unfencedMemoryMs * (this.settings.retries > 0 ? 2 : 10) : 0;
    const pauseMs = Math.max(doubtMs, costMs * Math.min(2 ** ignored.singledOut, LONGEST_PAUSE));
    const leftMs = ignored.lastAt + pauseMs - this.clock.now();
    if (leftMs > 0) throw ignoredError(request, ignored.count, leftMs);
  }
}
