// An unanswered frame keeps the line for 470 ms. If a retry could follow at once, a dying module would hold a healthy one's
// write up for a second or more. So all work that such a frame has held up goes before the next frame that may go unanswered:
//
//     0 ms   @01       no reply
//   100 ms             a write for module 2 comes, and waits
//   470 ms   #021001   >   the work that was held up
//   490 ms   $012      only now the resync read and the retry for module 1
//
// An exchange with a device that is known to be slow holds others up in the same way. Of the polls that were held up, the one whose
// next tick is nearest goes first, so that a fast poll does not wait for one long exchange after another.
import type { Station } from "../../protocol/address";
import type { Job } from "../job";
import type { Pacing } from "../line/pacing";
import { BACKGROUND_SHARE, type Load } from "../metrics/load";
import type { BusyModules } from "../stations/busy";
import type { Standing } from "../stations/station";
import type { Stations } from "../stations/stations";
import type { Closing } from "./closing";
import type { DueOffs } from "./due-offs";
import { isFor, type Entry } from "./entry";
import type { GuestShare } from "./guest-share";
import type { Heads, Queue } from "./queue";
import type { Choice, Run } from "./run";
import type { SilentShare } from "./silent-share";

const readsOnly = ({ lane }: Job): boolean => lane !== "write" && lane !== "urgent";

/** Decides whose turn it is. */
export class Chooser {
  /** The jobs that have started and are not over. */
  readonly runs = new Set<Run>();
  /** Work that was waiting at this time has been held up by an unanswered frame or a slow device. Absent once all of that is done. */
  heldUpUntil: number | undefined;
  /** Until then scans and the editor have had their share of a busy line. */
  private backgroundDueAt = -Infinity;
  private arePollsUnsorted = false;
  /** The time of the choice that is being made. */
  private now = 0;

  constructor(
    private readonly queue: Queue,
    private readonly stations: Stations,
    private readonly busy: BusyModules,
    private readonly silentShare: SilentShare,
    private readonly pacing: Pacing,
    private readonly closing: Closing,
    private readonly load: Load,
    private readonly dueOffs: DueOffs,
    private readonly guestShare: GuestShare,
  ) {}

  choose(now: number): Choice | undefined {
    this.now = now;
    const inQuiet = now < this.pacing.quietUntil;
    if (this.arePollsUnsorted) this.queue.sortPolls();
    this.arePollsUnsorted &&= inQuiet;
    const isUntroubled = this.heldUpUntil === undefined && this.runs.size === 0 && this.stations.silent.size === 0;
    if (isUntroubled && !inQuiet && this.busy.nextEnd(now) === undefined) return this.chooseInTurn((entry) => this.isFree(entry));

    const resumable = [...this.runs].filter(({ paused }) => paused && paused.until <= now);
    const safe = this.chooseSafe(resumable);
    if (safe) return safe;
    if (this.runs.size === 0 && now > (this.heldUpUntil ?? Infinity)) this.heldUpUntil = undefined;
    const choice = this.chooseRisky(resumable[0]);
    // It does not start during the quiet, or work that comes meanwhile would be held up twice. A scan's frames keep no quiet.
    const keepsQuiet = choice?.entry.job.station !== undefined && !this.closing.hasBegun;
    return inQuiet && keepsQuiet ? undefined : choice;
  }

  /** The times at which the choice may change although nothing else has. */
  wakeTimes(now: number): number[] {
    const { silentShare } = this;
    const pauseEnds = [...this.runs].flatMap(({ paused }) => paused?.until ?? []);
    const opens = [silentShare.opensAt(now, false), silentShare.opensAt(now, true), this.guestShare.opensAt];
    return [this.pacing.quietUntil, this.backgroundDueAt, this.busy.nextEnd(now) ?? now, ...opens, ...pauseEnds].filter(
      (time) => time > now,
    );
  }

  /** Whether a silent module may have a turn now. In a close they are not made to wait. */
  isSilentShareOpen(now: number, makesOthersWait = false): boolean {
    return this.stations.silent.size > 0 && (this.silentShare.opensAt(now, makesOthersWait) <= now || this.closing.hasBegun);
  }

  /** A long exchange keeps the line up to this time. */
  noteHeldUp(until: number): void {
    this.heldUpUntil = until;
    this.arePollsUnsorted = true;
  }

  /** A scan or the editor has had the line for `heldMs`, up to the time `until`. */
  noteBackground(heldMs: number, until: number): void {
    this.backgroundDueAt = until + heldMs * (1 / BACKGROUND_SHARE - 1);
  }

  runsOn(station: Station): Run[] {
    return [...this.runs].filter(({ entry }) => isFor(entry, station));
  }

  /** Of its station. Work without one gets no reply to wait for, or is a scan, whose frames are likely to go unanswered. */
  standingOf({ job: { station, lane } }: Entry): Standing {
    if (!station) return lane === "background" ? "missing" : "answering";
    return this.stations.at(station).outlook;
  }

  /** What goes before any risky frame: urgent work for answering modules, a job whose pause is over, and work that was held up. */
  private chooseSafe(resumable: readonly Run[]): Choice | undefined {
    const heads = this.heads((entry) => this.standingOf(entry) === "answering" && this.isFree(entry));
    if (heads.urgent) return { entry: heads.urgent, mayRisk: false };
    const run = resumable.find(({ paused }) => !paused?.risky);
    if (run) return { entry: run.entry, run, mayRisk: false };
    const { heldUpUntil } = this;
    const wasHeldUp = heldUpUntil !== undefined && Object.values(heads).some((head) => head && head.addedAt <= heldUpUntil);
    const entry = wasHeldUp ? this.inTurn(heads) : undefined;
    return entry && { entry, mayRisk: false };
  }

  /** A module that has had no frame yet is likelier to answer than one that has missed its last, so it goes before a `retry`. */
  private chooseRisky(retry: Run | undefined): Choice | undefined {
    const untried = (entry: Entry): boolean => this.standingOf(entry) === "untried" && this.isFree(entry);
    const notSilent = (entry: Entry): boolean => this.standingOf(entry) !== "silent" && this.isFree(entry);
    const resumed = retry && { entry: retry.entry, run: retry, mayRisk: true };
    return this.chooseInTurn(untried) ?? resumed ?? this.chooseForSilent() ?? this.chooseInTurn(notSilent);
  }

  private chooseInTurn(mayStart: (entry: Entry) => boolean): Choice | undefined {
    const entry = this.inTurn(this.heads(mayStart));
    return entry && { entry, mayRisk: true };
  }

  private chooseForSilent(): Choice | undefined {
    const { now } = this;
    if (!this.isSilentShareOpen(now)) return undefined;
    // A frame with an anonymous reply would give a job that is waiting for one late reply another to wait for.
    const awaitsLateReply = ({ paused }: Run): boolean => paused !== undefined && !paused.risky && paused.until > now;
    const anyMayGo = this.isSilentShareOpen(now, true) && ![...this.runs].some(awaitsLateReply);
    const mayStart = (entry: Entry): boolean => (anyMayGo || entry.job.oneRead === true) && this.isFree(entry);
    const headsFor = (station: Station): Heads => this.heads((entry) => isFor(entry, station) && mayStart(entry));
    const heads = [...this.stations.silent].flatMap(({ station }) => Object.values(headsFor(station)).flatMap((head) => head ?? []));
    const entry = this.silentShare.choose(heads, now);
    return entry && { entry, mayRisk: true, forSilent: true };
  }

  /** Beyond its share, background work may have a line that nobody wants. But while polls miss their ticks, even an idle line is busy. */
  private inTurn(heads: Heads): Entry | undefined {
    const backgroundIsDue = this.now >= this.backgroundDueAt;
    const mustWait = heads.background && !backgroundIsDue && this.load.pollsAreLate;
    return this.queue.choose(mustWait ? { ...heads, background: undefined } : heads, backgroundIsDue);
  }

  private heads(mayStart: (entry: Entry) => boolean): Heads {
    const paused =
      this.runs.size === 0 ? [] : [...this.runs].flatMap(({ entry, paused }) => (paused && !readsOnly(entry.job) ? entry : []));
    const rules = { mayStart, isInTrouble: this.isInTrouble, isSilent: this.isSilent, isBusy: this.isBusy };
    return this.queue.heads(rules, paused, this.guestShare.filter(this.now, mayStart));
  }

  private readonly isSilent = (entry: Entry): boolean => this.standingOf(entry) === "silent";

  private readonly isBusy = ({ job: { station, toAllUnits } }: Entry): boolean =>
    station ? this.busy.isBusy(station, this.now) : toAllUnits === true && this.busy.isAnyUnitBusy(this.now);

  private readonly isInTrouble = ({ job: { station } }: Entry): boolean =>
    station !== undefined && (this.stations.at(station).isFailing(this.now) || this.busy.isRestarting(this.now, station));

  /** A broadcast waits until no unit is in its pause. Reads that would begin another one meanwhile could put that off for good. */
  private wouldDelayBroadcast({ job }: Entry): boolean {
    const beginsPause = job.station?.protocol === "modbus" && readsOnly(job) && this.stations.pauseMs(this.stations.at(job.station)) > 0;
    return beginsPause && this.queue.lanes.write.some((write) => write.job.toAllUnits);
  }

  /** Whether its module is not busy, it is in nobody's way, and no job that has started still needs that module to itself. */
  private isFree(entry: Entry): boolean {
    const { job } = entry;
    if (this.isBusy(entry) || this.dueOffs.holdsBack(entry, this.now) || this.wouldDelayBroadcast(entry)) return false;
    if (this.runs.size === 0) return true;
    if (job.toAllUnits) return [...this.runs].every(({ entry }) => entry.job.station?.protocol !== "modbus" || readsOnly(entry.job));
    // A broadcast that has started is passed by no read, which would not see it, or would begin another pause.
    if (job.station?.protocol === "modbus" && readsOnly(job) && [...this.runs].some((run) => run.entry.job.toAllUnits)) return false;
    // Outputs may be switched in the midst of a read, and a switch-off may go before a write that has sent nothing yet.
    const admits = ({ entry: { job: running }, hasSent }: Run): boolean => {
      const mayBePassed = readsOnly(running) || (job.lane === "urgent" && running.lane === "write" && !hasSent);
      return running.oneRead === true || (job.switches !== undefined && mayBePassed);
    };
    return !job.station || this.runsOn(job.station).every(admits);
  }
}
