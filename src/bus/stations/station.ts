// One lost frame must not take a module offline, and a dead one must not go on costing the line a timeout for each request.
// So a station's standing follows from its latest frames:
//
//   @01    >0000      answering
//   @01    no reply   missing: work for others goes before its next frame
//   $012   no reply   missing; the request has used up its tries, and fails
//   $012   no reply   the next request, and its retry
//   $012   no reply   it ends with three or more silences in a row: silent and offline. The station is now probed
//   $012   !01400600  answering, and online again
import type { Station } from "../../protocol/address";
import { subjectKey, type Request } from "../../protocol/request";
import type { Failure } from "../line/outcome";
import type { Counts, History, ModuleState } from "./history";
import type { Profile } from "./profile";
import { UnservedReads, type Unserved } from "./unserved-reads";

/** What the next frame to a station is likely to meet. A `silent` one is offline, or nothing that it says is of any use. */
export type Standing = "untried" | "answering" | "missing" | "silent";

export interface ModuleStatistics extends Station, Counts {
  readonly name: string | null;
  readonly state: ModuleState;
  /** Smoothed over the last few replies. */
  readonly roundTripMs: number | null;
}

/** What code outside the bus may know of a station. */
export type StationView = Readonly<
  Pick<
    StationRecord,
    "profile" | "state" | "isSilent" | "isAnswering" | "heardAt" | "statistics" | "unserved" | "isInUse" | "watchers" | "history"
  >
>;

/** What a line's previous bus knew of a station. It decides only the order, the tries and the length of the first frames. */
export interface Summary {
  readonly profile: Profile;
  /** Absent if it has had no frame, or has missed just one. */
  readonly wasAnswering: boolean | undefined;
  readonly roundTripMs: number | null;
}

/** More than one request's tries by default, so that a line which only loses a frame now and then takes no module offline. */
const SILENCES_TO_OFFLINE = 3;
/** Noise garbles a few replies in a row more often than it wipes them out. */
const MISSES_TO_SILENT = 6;
/** A missed frame, or a reply that came after the timeout, says something of the station for this long. That spans several probes. */
const RECENT_MS = 30_000;

/** A mean of the last few values. */
const smooth = (mean: number | null, value: number): number => 0.75 * (mean ?? value) + 0.25 * value;

/** All that the bus knows of one station. */
export class StationRecord {
  state: ModuleState = "unknown";
  standing: Standing = "untried";
  heardAt = -Infinity;
  roundTripMs: number | null = null;
  /** What an exchange takes beyond its bytes: the module's own time, and the delay of an adapter or a gateway. */
  turnaroundMs: number | null = null;
  /** What its last frame met, unless that was an answer. */
  lastFailure: Failure | undefined;
  /** A reply of its has come after the wait for it, and none in time since. */
  repliesLate = false;
  /** The latest request other than a resync read. It knows how to probe the station. */
  lastRequest: Request | undefined;
  /** How many nodes are set to it. */
  watchers = 0;
  readonly unserved = new UnservedReads();
  /** This bus has sent it a frame. */
  wasAsked = false;
  /** The resync reads that it has answered, by `subjectKey`, and when it last left one unanswered that is not among them. */
  readonly resync = { answered: new Set<string>(), missedAt: -Infinity };
  /** Frames in a row that got no usable reply, and how many of those got none at all. */
  private misses = 0;
  private silences = 0;
  private missedAt = -Infinity;
  /** An optional read has met silence since it was last heard, and it is not known to ignore that read. */
  private isInDoubt = false;
  private slowAt = -Infinity;
  /** It did not answer the previous bus, and has not been heard since. */
  private wasSilent = false;

  constructor(
    readonly station: Station,
    readonly profile: Profile,
    readonly history: History,
    before?: Summary,
  ) {
    if (!before) return;
    this.roundTripMs = before.roundTripMs;
    if (before.wasAnswering) this.standing = "answering";
    // It may have been mended since, so it is not taken for silent. But one more silence confirms what the previous bus found.
    this.wasSilent = before.wasAnswering === false;
    if (this.wasSilent) this.silences = this.misses = SILENCES_TO_OFFLINE - 1;
  }

  get isSilent(): boolean {
    return this.standing === "silent";
  }

  /** A frame to it gets one try and a brief wait. */
  get isLikelySilent(): boolean {
    return this.isSilent || this.wasSilent;
  }

  get isAnswering(): boolean {
    return this.standing === "answering";
  }

  /** Its standing as the order of work takes it. An optional read's silence is not held against it, but its next frame may well meet one too. */
  get outlook(): Standing {
    return this.isInDoubt && !this.isSilent ? "missing" : this.standing;
  }

  /** Nothing at all has come back for its last frame. */
  get isUnanswering(): boolean {
    return (this.silences > 0 || this.isInDoubt) && this.wasAsked;
  }

  /** A node is set to it, or a flow has asked it something. */
  get isInUse(): boolean {
    return this.watchers > 0 || this.wasAsked;
  }

  get statistics(): ModuleStatistics {
    const { protocol, address } = this.station;
    const { state, roundTripMs, history } = this;
    const lastError = history.lastError && { ...history.lastError };
    return { protocol, address, name: this.profile.name ?? null, state, roundTripMs, ...history, lastError };
  }

  get summary(): Summary {
    const wasAnswering = this.isAnswering ? true : this.misses > 1 ? false : undefined;
    return { profile: this.profile, wasAnswering, roundTripMs: this.roundTripMs };
  }

  /** Whether it is silent, or has lately missed its last frame. */
  isFailing(now: number): boolean {
    return this.isSilent || (this.standing === "missing" && now - this.missedAt < RECENT_MS);
  }

  /** Whether it has lately answered after the timeout, so that its silences are probably slowness. */
  isSlow(now: number): boolean {
    return now - this.slowAt < RECENT_MS;
  }

  /** Present if it leaves this request unanswered while it answers others. A silent station ignores nothing in particular. */
  ignores(request: Request): Unserved | undefined {
    const unserved = this.unserved.isEmpty || this.isSilent ? undefined : this.unserved.find(subjectKey(request));
    return unserved?.cause === "ignored" ? unserved : undefined;
  }

  /** `roundTripMs` is absent if the reply may have been a late one to another request. */
  noteReply(request: Request, roundTripMs: number | undefined, now: number): void {
    if (roundTripMs !== undefined) this.roundTripMs = smooth(this.roundTripMs, roundTripMs);
    this.silences = this.misses = 0;
    this.heardAt = now;
    this.repliesLate = this.wasSilent = this.isInDoubt = false;
    this.standing = "answering";
    this.state = "online";
    this.noteAnswerTo(request);
    this.unserved.noteHeard();
  }

  noteTurnaround(turnaroundMs: number): void {
    this.turnaroundMs = smooth(this.turnaroundMs, turnaroundMs);
  }

  noteLateReply(request: Request, afterTimeout: boolean, now: number): void {
    this.repliesLate = true;
    if (afterTimeout && request.purpose.kind !== "search") this.slowAt = now;
    // The caller of an optional read can ask for less, which may be answered in time. So that read's silences stay against it.
    if (request.purpose.kind !== "optional") this.noteAnswerTo(request);
  }

  noteFailure(request: Request, { kind }: Failure, now: number): void {
    const nothingCame = kind === "silence" || kind === "noise" || kind === "disconnected";
    if (kind === "bad-checksum") this.history.checksumErrors++;
    if (nothingCame) this.history.timeouts++;
    if (nothingCame && kind !== "disconnected" && this.excusesSilence(request, now)) return;
    if (nothingCame) this.silences++;
    this.misses++;
    this.missedAt = now;
    if (!this.isSilent) this.standing = "missing";
  }

  /** A request has used up its tries. Only then is the station given up, so that a request with many retries gets them all. */
  review(): void {
    if (this.silences >= SILENCES_TO_OFFLINE) {
      this.state = "offline";
      this.unserved.noteOffline();
      // Whatever returns may be another unit, which answers other reads.
      this.resync.answered.clear();
    }
    if (this.state === "offline" || this.misses >= MISSES_TO_SILENT) this.standing = "silent";
  }

  private noteAnswerTo(request: Request): void {
    if (request.purpose.kind === "resync") this.resync.answered.add(subjectKey(request));
    if (!this.unserved.isEmpty) this.unserved.noteAnswered(subjectKey(request));
  }

  /** Records a silence against its request, and tells whether that is all: a station may well ignore such a request and be there. */
  private excusesSilence(request: Request, now: number): boolean {
    const { purpose } = request;
    if (purpose.kind === "resync") {
      if (!purpose.isKnownToWork) this.resync.missedAt = now;
      return !purpose.isKnownToWork && !this.isSilent;
    }
    if (this.isSilent) return false;
    const isExpected = this.unserved.noteSilence(subjectKey(request), now);
    this.isInDoubt ||= purpose.kind === "optional" && !isExpected;
    return purpose.kind === "optional" || (purpose.kind === "ordinary" && isExpected);
  }
}
