// Other masters reach the line through a gateway, as guests, and may ask without a pause and for much. Taking turns is not enough: one
// long read of theirs lasts as long as ten polls. So if the flows have wanted the line, a guest's turn is paid for with as long a wait:
//
//     0 ms   05 03 ...   a guest reads 125 registers, and a poll falls due meanwhile
//   280 ms   @01 ...     the flows have the line to themselves
//   560 ms   05 03 ...   the next guest's turn
//
// On a line that no flow wants, guests do not wait. Among themselves they go in the order in which they came, reads and writes alike.
import { modbusSilenceMs, wireMs, type TimingSettings } from "../../protocol/timing";
import type { Job } from "../job";
import type { Entry } from "./entry";
import type { Queue } from "./queue";

const isGuestJob = ({ owner }: Job): boolean => owner.isGuest === true;

/** A read that a flow has joined is the flow's. */
export const isGuests = ({ waiters }: Entry): boolean => waiters.every(({ job }) => isGuestJob(job));

/** The share of the line that all guests get together, and whose turn it is among them. */
export class GuestShare {
  private hasHadGuests = false;
  /** A flow has wanted the line since the last guest's turn began. */
  private isWanted = false;
  private paidAt = -Infinity;

  /** After a Modbus frame, the flows' next one needs a silence, and a CR if it is DCON. That time is the guest's doing. */
  private readonly handOverMs: number;

  constructor(
    private readonly queue: Queue,
    settings: TimingSettings,
  ) {
    this.handOverMs = settings.medium.numbersReplies ? 0 : modbusSilenceMs(settings, settings.baudRate) + wireMs(settings, 1);
  }

  /** When the next guest may start. */
  get opensAt(): number {
    return this.isWanted ? this.paidAt : -Infinity;
  }

  noteDemand(job: Job): void {
    if (isGuestJob(job)) this.hasHadGuests = true;
    else if (job.lane !== "background") this.isWanted = true;
  }

  noteStart(): void {
    const { urgent, write, read, poll } = this.queue.lanes;
    this.isWanted = [urgent, write, read, poll].some((lane) => !lane.every(isGuests));
    this.paidAt = -Infinity;
  }

  /** A guest has had the line for `heldMs`. After a timeout, nobody else can have it before `takenUntil`. */
  noteEnd(heldMs: number, now: number, takenUntil: number): void {
    const afterMs = Math.max(takenUntil - now, this.handOverMs);
    this.paidAt = Math.max(this.paidAt, now + afterMs) + heldMs + afterMs;
  }

  /**
   * Tells the entries that count in the next choice: the flows', and the oldest guest's that may start. The other guests are as if they
   * had not come yet, so no write of a flow waits behind theirs. Nothing if all entries count.
   */
  filter(now: number, mayStart: (entry: Entry) => boolean): ((entry: Entry) => boolean) | undefined {
    if (!this.hasHadGuests) return undefined;
    const { write, read } = this.queue.lanes;
    const heads = now < this.opensAt ? [] : [write, read].map((lane) => lane.find((entry) => isGuests(entry) && mayStart(entry)));
    const [first, second] = heads;
    const next = first && second && second.number < first.number ? second : (first ?? second);
    return (entry) => entry === next || !isGuests(entry);
  }
}
