import { stationKey, stationOf, type Station } from "../../protocol/address";
import { isAnswer, NoRoute } from "../../protocol/answers";
import type { Request } from "../../protocol/request";
import type { Outcome } from "../line/outcome";
import type { BusSettings } from "../../protocol/bus-settings";
import { History, type ModuleState } from "./history";
import { profileFor, type Profile } from "./profile";
import { StationRecord, type Summary } from "./station";

/** By station key, in the order of the stations' first frames. */
export type Histories = Map<number, { readonly station: Station; readonly history: History }>;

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
  private readonly askedOnes = new Set<StationRecord>();
  private readonly silentOnes = new Set<StationRecord>();
  /** By station key: what gives the pauses that a station's maps ask for. A map may be deployed again while the bus runs. */
  private readonly pauseSources = new Map<number, Set<() => number>>();
  readonly silent: ReadonlySet<StationRecord> = this.silentOnes;

  constructor(
    private readonly settings: BusSettings,
    private readonly events: StationEvents,
    /** From the line's previous bus, by station key. */
    private readonly inherited: Map<number, Summary>,
    private readonly histories: Histories,
  ) {}

  /** Those that have been sent a frame on this line, by this bus or an earlier one. */
  get withHistory(): StationRecord[] {
    return [...this.histories.values()].map(({ station }) => this.at(station));
  }

  /** Those that have been sent a frame, in the order of their first. */
  get asked(): StationRecord[] {
    return [...this.askedOnes];
  }

  get summaries(): Map<number, Summary> {
    return new Map([...this.inherited, ...[...this.records].map(([key, record]) => [key, record.summary] as const)]);
  }

  at(station: Station): StationRecord {
    return this.records.get(stationKey(station)) ?? this.add(station);
  }

  /** The least time from the station's reply to the next request to it. */
  pauseMs({ station, profile }: StationRecord): number {
    const sources = this.pauseSources.size > 0 ? this.pauseSources.get(stationKey(station)) : undefined;
    return profile.pauseMs ?? (sources ? Math.max(0, ...[...sources].map((pauseMs) => pauseMs())) : 0);
  }

  addPause(station: Station, pauseMs: () => number): () => void {
    const sources = this.pauseSources.get(stationKey(station)) ?? new Set();
    this.pauseSources.set(stationKey(station), sources.add(pauseMs));
    return () => void sources.delete(pauseMs);
  }

  /** Nothing that was learnt of the station holds any more. Nodes that are set to it stay so, and a listed device keeps its history. */
  forget(station: Station): void {
    const old = this.at(station);
    if (old.profile.name === undefined) this.histories.delete(stationKey(station));
    this.askedOnes.delete(old);
    this.silentOnes.delete(old);
    this.add(station).watchers = old.watchers;
  }

  /** Takes note of what came of one frame. */
  record(request: Request, outcome: Outcome<unknown>, sentAt: number, now: number): void {
    const record = this.at(request.station);
    const previous = record.state;
    record.history.exchanges++;
    if (!record.wasAsked) this.noteFirstFrame(record);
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

  private noteFirstFrame(record: StationRecord): void {
    const { station, history } = record;
    record.wasAsked = true;
    this.askedOnes.add(record);
    if (!station.tuning) this.histories.set(stationKey(station), { station, history });
  }

  private add(given: Station): StationRecord {
    const station = stationOf(given);
    const key = stationKey(station);
    const profile = profileFor(this.settings, station);
    const before = this.inherited.get(key);
    const history = this.histories.get(key)?.history ?? new History();
    const record = new StationRecord(station, profile, history, before && isAskedAlike(before.profile, profile) ? before : undefined);
    this.inherited.delete(key);
    this.records.set(key, record);
    return record;
  }

  private follow(record: StationRecord, previous: ModuleState): void {
    if (record.isSilent) this.silentOnes.add(record);
    else if (this.silentOnes.size > 0) this.silentOnes.delete(record);
    if (record.state === previous) return;
    record.history.noteState(record.state);
    this.events.stateChanged(record, previous);
  }
}
