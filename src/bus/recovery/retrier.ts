// A frame that gets no usable reply is sent again, if that is safe, until the tries in its station's profile are used up:
//
//   #011001   switch an output on; no reply, so one try is gone
//   ...       work for other modules goes first
//   $012      !01400600   a resync read, as the first `>` may still come. Had it failed, that would have been the second try
//   #011001   >           done
//
// A reply that fits but may be a late one costs no try. A write whose acknowledgement is unconfirmed in this way is read back.
import type { Clock } from "../../clock";
import { tolerate, UNANSWERED, type DconError } from "../../errors";
import { isAnswer, UnitBusy, type Answer } from "../../protocol/answers";
import type { Request } from "../../protocol/request";
import { discardedError, failureError, heldBackError, ignoredError, refusalError, type Circumstances } from "../errors";
import { moreTelling, SILENCE, type Failure, type UnconfirmedReply } from "../line/outcome";
import type { PendingReplies } from "../line/pending-replies";
import type { StationRecord } from "../stations/station";
import type { Stations } from "../stations/stations";
import type { LineAccess } from "./line-access";
import type { Clearance, Resync } from "./resync";
import { LEAST_BRIEF_MS, type Sender } from "./sender";

/** How far one request has got. */
interface Progress {
  triesLeft: number;
  /** How many more unconfirmed replies cost no try. */
  freeRetries: number;
  /** How often the request itself has been written and got no answer. */
  unanswered: number;
  /** It waits until other modules' late replies can no longer come. */
  waitsForOthers: boolean;
  /** The most telling failure that its own frames met, and that its resync reads met. */
  failure: Failure;
  resyncFailure: Failure;
  /** Another request whose reply was pending when this one went without a resync. */
  lookalike?: Request;
}

/** Without a resync it takes one reply for each that is pending, and one more, to be sure of the last. */
const FREE_RETRIES = 8;

function countTry(progress: Progress, { kind }: Failure): void {
  if (kind !== "ambiguous" || progress.freeRetries-- <= 0) progress.triesLeft--;
}

/** Gets a request answered, repeating what is safe to repeat. */
export class Retrier {
  constructor(
    private readonly clock: Clock,
    private readonly pending: PendingReplies,
    private readonly stations: Stations,
    private readonly sender: Sender,
    private readonly resync: Resync,
    private readonly circumstances: (record: StationRecord) => Circumstances,
  ) {}

  /** A change does not wait for other modules' late replies: they can make its acknowledgement unsure, but not the output wrong. */
  async ask<T>(request: Request<T>, access: LineAccess, waitsForOthers = request.effect !== "set"): Promise<T> {
    const record = this.stations.at(request.station);
    this.sender.keepAlive?.admit(request);
    this.holdBackIgnoredRead(request, record);
    const progress = this.begin(request, record, access, waitsForOthers);
    let tries = 0;
    do {
      if (tries++ > 0) record.history.retries++;
      const answer = await this.tryOnce(request, record, access, progress);
      if (answer?.kind === "value") return answer.value;
      if (!answer) continue;
      // The sender has paused a unit that says it is busy, so the next try waits for that.
      const isRepeated = answer.error instanceof UnitBusy && request.effect !== "once" && --progress.triesLeft > 0;
      if (!isRepeated) throw refusalError(request, answer.error, progress.unanswered);
    } while (this.mayRetry(request, record, progress));
    if (request.purpose.kind !== "search") this.stations.review(record);
    throw this.unansweredError(request, record, progress);
  }

  /** One read that shows whether the station behind `request` is there. */
  async probe(request: Request, access: LineAccess): Promise<void> {
    await this.resync.probe(request, access);
    this.stations.review(this.stations.at(request.station));
  }

  private begin({ purpose, recovery }: Request, record: StationRecord, access: LineAccess, waitsForOthers: boolean): Progress {
    const { retries, atMostOnce } = record.profile;
    const once = purpose.kind === "search" || purpose.kind === "probe" || this.expectsSilence(record, access);
    // What a request does to a module of known model is known, so even an at-most-once one may be asked again.
    const freeRetries = atMostOnce && !recovery.isModelKnown ? 0 : FREE_RETRIES;
    return { triesLeft: once ? 1 : 1 + retries, freeRetries, unanswered: 0, waitsForOthers, failure: SILENCE, resyncFailure: SILENCE };
  }

  /** A silent module gets one try only. While the bus closes, so does one that has missed a frame or was never heard. */
  private expectsSilence(record: StationRecord, access: LineAccess): boolean {
    return record.isLikelySilent || (access.isClosing() && !record.isAnswering);
  }

  private mayRetry(request: Request, record: StationRecord, { triesLeft, unanswered, failure }: Progress): boolean {
    if (triesLeft <= 0) return false;
    if (unanswered === 0) return true;
    const isLeftToCaller = request.purpose.kind === "optional" && failure.kind === "silence";
    const isIgnoredRead = request.effect === "read" && record.ignores(request) !== undefined;
    return request.effect !== "once" && !isLeftToCaller && !isIgnoredRead;
  }

  /** Resyncs if need be, and sends. If that gives no answer, `progress` has what went wrong. */
  private async tryOnce<T>(
    request: Request<T>,
    record: StationRecord,
    access: LineAccess,
    progress: Progress,
  ): Promise<Answer<T> | undefined> {
    // Others go first now, as their frames could undo a resync.
    const othersFirst = this.sender.giveWay(request, access);
    if (othersFirst) await othersFirst;
    // A module that cannot be heard may still hear, so a change does not wait for a resync that is bound to fail.
    const skipsResync = !progress.waitsForOthers && request.effect === "set" && this.expectsSilence(record, access);
    if (!skipsResync && !this.resync.isClear(request)) {
      const clearance = await this.resync.clear(request, access, progress.waitsForOthers);
      if (!this.mayGo(request, record, clearance, progress)) return undefined;
      if (clearance !== "clear") await access.giveWay(request.station, true);
    }
    const onWrite = (): void => access.noteSent();
    const afterUnconfirmedMs = (reply: UnconfirmedReply<unknown>): number | undefined => this.waitAfter(reply, request, record, progress);
    const outcome = await this.sender.send(request, access, { afterUnconfirmedMs, onWrite });
    if (isAnswer(outcome)) return outcome;
    progress.unanswered++;
    if (outcome.unconfirmed && (await this.confirm(request, outcome.unconfirmed, access))) return outcome.unconfirmed.answer;
    progress.failure = moreTelling(progress.failure, outcome);
    progress.waitsForOthers ||= outcome.kind === "ambiguous";
    countTry(progress, outcome);
    return undefined;
  }

  /** Whether the request is sent after this `clearance`. If not, that counts as a try. Either way no late reply is taken for its own. */
  private mayGo(request: Request, record: StationRecord, clearance: Clearance, progress: Progress): boolean {
    if (clearance === "clear") return true;
    const { effect } = request;
    if (clearance === "cannot-resync") {
      // A read that clears a register must not be spent on a reply that would be discarded.
      const isHeldBack = effect === "read" && record.profile.atMostOnce && this.resync.wouldBeWasted(request);
      if (isHeldBack) progress.triesLeft--;
      else progress.lookalike ??= this.pending.otherLookalike(request)?.request;
      return !isHeldBack;
    }
    // A module that cannot be heard may still hear, so a change goes out at least once.
    if (progress.unanswered === 0 && (effect === "set" || (effect === "once" && progress.triesLeft === 1))) return true;
    progress.resyncFailure = moreTelling(progress.resyncFailure, clearance);
    countTry(progress, clearance);
    return false;
  }

  /** Where an unconfirmed reply is to be expected, the rest of the timeout is not waited out. */
  private waitAfter(reply: UnconfirmedReply<unknown>, request: Request, record: StationRecord, progress: Progress): number | undefined {
    // A bare acknowledgement is read back at once.
    if (this.resync.isPossible(request)) return !progress.waitsForOthers && request.reply.bare ? 0 : undefined;
    // One that `confirm` is about to believe waits until the unit's own reply would surely have followed it.
    return this.sender.usualMs(record) ?? (reply.fitsOnlyRetries ? record.profile.timeoutMs : LEAST_BRIEF_MS);
  }

  /** Whether a reply that may be a late one is right all the same. */
  private async confirm<T>(request: Request<T>, { answer, fitsOnlyRetries }: UnconfirmedReply<T>, access: LineAccess): Promise<boolean> {
    // A late reply to the very same request is of the right registers, and nothing newer has followed it. A request
    // that is sent once has no earlier try, so that reply would be another caller's.
    if (fitsOnlyRetries && request.effect !== "once" && !this.resync.isPossible(request)) return true;
    const [usual, other] = (answer.kind === "value" && request.recovery.readBacks?.()) || [];
    // The module's next write may be a pulse's switch-off, so the read-back takes a form that need not wait for a slow module.
    const readBack = usual && this.pending.slowLookalike(usual, this.clock.now()) ? other : usual;
    if (!readBack) return false;
    return (await this.ask(readBack, access, false).catch(tolerate(...UNANSWERED, "REJECTED"))) ?? false;
  }

  /** A read that its station ignores would cost all others a timeout each time. Callers of `optional` reads see to this themselves. */
  private holdBackIgnoredRead(request: Request, record: StationRecord): void {
    const ignored = request.effect === "read" && request.purpose.kind === "ordinary" ? record.ignores(request) : undefined;
    if (!ignored) return;
    const leastPauseMs = this.resync.isPossible(request) ? 0 : this.resync.leastPauseMs(record);
    const leftMs = Math.max(ignored.dueAt, ignored.triedAt + leastPauseMs) - this.clock.now();
    if (leftMs > 0) throw ignoredError(request, leftMs);
  }

  private unansweredError(request: Request, record: StationRecord, { lookalike, failure, resyncFailure, unanswered }: Progress): DconError {
    const circumstances = this.circumstances(record);
    if (lookalike && failure.kind === "ambiguous" && !circumstances.isSlow) return discardedError(lookalike);
    if (unanswered > 0) return failureError(request, failure, resyncFailure, circumstances);
    return heldBackError(request, resyncFailure, this.pending.otherLookalike(request)?.request, circumstances);
  }
}
