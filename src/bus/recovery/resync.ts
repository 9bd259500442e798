// While a reply is pending, a request with a reply of the same form cannot be trusted (see line/pending-replies.ts). A resync
// read ends that. Its reply identifies itself, and replies keep their order, so once it has come no older one will:
//
//   #010   no reply; it may still come
//   $012   !010F0600   the resync read, and a reply that can only be its own
//   #011   >+075.0     this is certainly channel 1
//
// Some Modbus units ignore every address but their own, resync reads included. They cannot be resynced, so their pending
// requests are forgotten after a time in which no reply can still be on its way.
import type { Clock } from "../../clock";
import { isAnswer } from "../../protocol/answers";
import { subjectKey, type Request } from "../../protocol/request";
import type { Failure } from "../line/outcome";
import type { PendingReplies, PendingReply } from "../line/pending-replies";
import type { BusyModules } from "../stations/busy";
import type { StationRecord } from "../stations/station";
import type { Stations } from "../stations/stations";
import type { LineAccess } from "./line-access";
import { LEAST_BRIEF_MS, type Sender } from "./sender";

/**
 * - `clear`: the request may go.
 * - `cannot-resync`: a late reply could pass for its own, and its unit answers no read that would rule that out.
 * - A failure: what its resync read met.
 */
export type Clearance = "clear" | "cannot-resync" | Failure;

/** How long a link can hold a reply back. A socket to a gateway can stall for long; a serial port cannot; Modbus TCP numbers its replies. */
export type LinkKind = "socket" | "port" | "numbered";

const MOST_RESYNC_READS = 4;
/** After a unit has ignored a resync read that it has never answered, it is sent no other such read for this long. */
const UNPROVEN_SPACING_MS = 60_000;
/** How long a pending Modbus request is remembered: so many timeouts, and at least so long. */
const MEMORY = { socket: { leastMs: 30_000, timeouts: 20 }, port: { leastMs: 3000, timeouts: 10 } };

const AMBIGUOUS: Failure = { kind: "ambiguous" };

const memoryMs = ({ profile }: StationRecord, link: keyof typeof MEMORY): number =>
  Math.max(MEMORY[link].leastMs, MEMORY[link].timeouts * profile.timeoutMs);

/** Makes sure, before a request goes out, that its reply can be told from a late one. */
export class Resync {
  constructor(
    private readonly clock: Clock,
    private readonly pending: PendingReplies,
    private readonly busy: BusyModules,
    private readonly stations: Stations,
    private readonly sender: Sender,
    private readonly link: LinkKind,
  ) {}

  /** Whether the station is known to answer one of the request's resync reads. */
  isPossible({ station, recovery }: Request): boolean {
    if (recovery.isModelKnown) return true;
    const { answered } = this.stations.at(station).resync;
    return answered.size > 0 && recovery.resyncReads().some((read) => answered.has(subjectKey(read)));
  }

  /**
   * The least pause between two tries of a read that a unit which cannot be resynced ignores. Each try makes its other reads of
   * that length unsure until the try is forgotten, and on an at-most-once unit they are not even sent meanwhile.
   */
  leastPauseMs(record: StationRecord): number {
    return this.link === "numbered" ? 0 : memoryMs(record, this.link) * (record.profile.atMostOnce ? 10 : 2);
  }

  /** Whether a read that cannot be resynced would be wasted, as its reply would be put down to another request. */
  wouldBeWasted(request: Request): boolean {
    const lookalike = this.pending.otherLookalike(request);
    if (!lookalike) return false;
    // On a port one is sent all the same in the end, for only a reply can show that the port has not stalled.
    return this.link !== "port" || this.clock.now() - lookalike.sentAt < memoryMs(this.stations.at(request.station), "port");
  }

  isClear(request: Request): boolean {
    return !this.isNeeded(request) && !this.pending.slowLookalike(request, this.clock.now());
  }

  /** Unless it `waitsForOthers`, other modules' late replies are left to the caller, which must then confirm the reply. */
  async clear(request: Request, access: LineAccess, waitsForOthers: boolean): Promise<Clearance> {
    for (let reads = 0; ;) {
      await this.sender.giveWay(request, access);
      if (this.isNeeded(request)) {
        const usable = this.usableReads(request);
        if (usable.length === 0) return "cannot-resync";
        if (reads++ === MOST_RESYNC_READS) return AMBIGUOUS;
        const read = this.choose(request, usable);
        const failure = await this.send(read, access);
        // If the unit merely ignores this read, that is no failure of the request, and the next round goes without it.
        if (failure && this.usableReads(request).some(({ bytes }) => bytes.equals(read.bytes))) return failure;
        continue;
      }
      const slow = waitsForOthers ? this.pending.slowLookalike(request, this.clock.now()) : undefined;
      if (!slow) return "clear";
      await this.waitForSlowModule(slow, access);
      reads = 0;
    }
  }

  /** Sends the station behind `request` one resync read, to see whether it is there. */
  async probe(request: Request, access: LineAccess): Promise<void> {
    const usable = this.usableReads(request);
    await this.send(this.choose(request, usable.length > 0 ? usable : request.recovery.resyncReads()), access);
  }

  private isNeeded(request: Request): boolean {
    this.pending.forgetModbus(this.isTooOld);
    // If an anonymous request went unanswered, it would hold up its like on every module. So a module that may have gone is
    // sent a resync read first, which holds up nothing.
    const { standing } = this.stations.at(request.station);
    const mayBeGone = request.reply.signature === undefined && (standing === "missing" || standing === "silent");
    return mayBeGone || this.pending.needsResync(request, this.clock.now());
  }

  /** A port's short memory is only for a unit that gives no other way to be sure, and has been heard since. */
  private readonly isTooOld = ({ request, sentAt, pendingSince }: PendingReply): boolean => {
    const record = this.stations.at(request.station);
    const ageMs = this.clock.now() - pendingSince;
    if (ageMs > memoryMs(record, "socket")) return true;
    return this.link === "port" && ageMs > memoryMs(record, "port") && record.heardAt > sentAt && !this.isPossible(request);
  };

  private isKnownToWork(read: Request): boolean {
    return read.recovery.isModelKnown || this.stations.at(read.station).resync.answered.has(subjectKey(read));
  }

  private usableReads({ station, recovery }: Request): Request[] {
    const mayTryOthers = this.clock.now() - this.stations.at(station).resync.missedAt >= UNPROVEN_SPACING_MS;
    return recovery.resyncReads().filter((read) => mayTryOthers || this.isKnownToWork(read));
  }

  /** A search's resync read is a search too, with the same timing, as nobody is known to be there. */
  private choose(request: Request, reads: readonly Request[]): Request {
    const read = this.pending.bestResyncRead(request, reads);
    if (!read) throw new RangeError("A request has no resync read");
    return {
      ...read,
      purpose: request.purpose.kind === "search" ? request.purpose : { kind: "resync", isKnownToWork: this.isKnownToWork(read) },
    };
  }

  /** A reply that may be an earlier resync read's does the work too. The station's own, if it is still to come, follows at once. */
  private async send(read: Request, access: LineAccess): Promise<Failure | undefined> {
    const afterUnconfirmedMs = (): number => this.sender.usualMs(this.stations.at(read.station)) ?? LEAST_BRIEF_MS;
    const outcome = await this.sender.send(read, access, { afterUnconfirmedMs });
    return isAnswer(outcome) || outcome.kind === "ambiguous" ? undefined : outcome;
  }

  /** A module answers in order, so a resync read to a slow one brings its late reply out first. If it has missed one too, it is given its time. */
  private async waitForSlowModule(slow: PendingReply, access: LineAccess): Promise<void> {
    const { station } = slow.request;
    const { isSilent } = this.stations.at(station);
    // A DCON resync read that is sent again only renews its own pending reply, so the wait for that would never end.
    const wouldRenew =
      station.protocol === "dcon" && slow.request.recovery.resyncReads().some(({ bytes }) => bytes.equals(slow.request.bytes));
    const canAsk = !isSilent && !wouldRenew && !this.pending.hasSuccessor(slow) && !this.busy.isBusy(station, this.clock.now());
    if (!canAsk) return access.pauseUntil(slow.slowUntil, isSilent);
    await (access.giveWay(station, true) ?? this.probe({ ...slow.request, purpose: { kind: "ordinary" } }, access));
  }
}
