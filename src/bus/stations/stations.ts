import { stationKey, type Station } from "../../protocol/address";
import { isAnswer, NoRoute } from "../../protocol/answers";
import type { Request } from "../../protocol/request";
import type { Outcome } from "../line/outcome";
import type { BusSettings } from "../../protocol/bus-settings";
import { profileFor, type Profile } from "./profile";
import { StationRecord, type ModuleState, type Summary } from "./station";

export interface StationEvents {
  stateChanged(record: StationRecord, previous: ModuleState): void;
  /** A frame has got no usable reply, and is not one that the station is known to ignore. */
  failed(record: StationRecord): void;
}

const isAskedAlike = (a: Profile, b: Profile): boolean =>
  a.timeoutMs === b.timeoutMs && a.baudRate === b.baudRate && a.checksum === b.checksum;

/** The record of each station on a line, made at first use. */
export class Stations {
  private readonly records = new Map<number, StationRecord>();
  private readonly silentOnes = new Set<StationRecord>();
  readonly silent: ReadonlySet<StationRecord> = this.silentOnes;

  constructor(
    private readonly settings: BusSettings,
    private readonly events: StationEvents,
    /** From the line's previous bus, by station key. */
    private readonly inherited: Map<number, Summary>,
  ) {}

  /** Those that have been sent a frame. */
  get asked(): StationRecord[] {
    return [...this.records.values()].filter(({ counts }) => counts.exchanges > 0);
  }

  get summaries(): Map<number, Summary> {
    return new Map([...this.inherited, ...[...this.records].map(([key, record]) => [key, record.summary] as const)]);
  }

  at(station: Station): StationRecord {
    return this.records.get(stationKey(station)) ?? this.add(station);
  }

  /** Nothing that was learnt of the station holds any more. Nodes that are set to it stay so. */
  forget(station: Station): void {
    const old = this.at(station);
    this.silentOnes.delete(old);
    this.add(station).watchers = old.watchers;
  }

  /** Takes note of what came of one frame. */
  record(request: Request, outcome: Outcome<unknown>, sentAt: number, now: number): void {
    const record = this.at(request.station);
    const previous = record.state;
    record.counts.exchanges++;
    record.lastFailure = isAnswer(outcome) ? undefined : outcome;
    if (request.purpose.kind !== "resync" || !record.lastRequest) record.lastRequest = request;
    // Exception 10 is the gateway's word, and says nothing of the station.
    if (outcome.kind === "refusal" && outcome.error instanceof NoRoute) return;
    if (isAnswer(outcome)) record.noteReply(request, now - sentAt, now);
    else if (outcome.kind === "ambiguous") {
      const { unconfirmed } = outcome;
      record.noteReply(request, unconfirmed?.fitsOnlyRetries ? unconfirmed.at - sentAt : undefined, now);
    } else {
      const isExpected = record.ignores(request) !== undefined;
      record.noteFailure(request, outcome, now);
      if (!isExpected) this.events.failed(record);
    }
    this.follow(record, previous);
  }

  /** A request to the station has used up its tries. */
  review(record: StationRecord): void {
    const previous = record.state;
    record.review();
    this.follow(record, previous);
  }

  private add({ protocol, address }: Station): StationRecord {
    const station = { protocol, address };
    const key = stationKey(station);
    const profile = profileFor(this.settings, station);
    const before = this.inherited.get(key);
    const record = new StationRecord(station, profile, before && isAskedAlike(before.profile, profile) ? before : undefined);
    this.inherited.delete(key);
    this.records.set(key, record);
    return record;
  }

  private follow(record: StationRecord, previous: ModuleState): void {
    if (record.isSilent) this.silentOnes.add(record);
    else if (this.silentOnes.size > 0) this.silentOnes.delete(record);
    if (record.state !== previous) this.events.stateChanged(record, previous);
  }
}
