import { stationKey, type Station } from "../../protocol/address";
import { NoRoute, type Request } from "../../protocol/request";
import type { Failure, Outcome } from "../line/exchange";
import { UnansweredRequests, type Ignored } from "./ignored";

export type ModuleState = "unknown" | "online" | "offline";

/**
 * What a frame to a module is likely to meet. `doubtful`: it has never been heard, or missed its last frame. `silent`: it is
 * offline, or nothing that it says is of any use.
 */
export type Responsiveness = "answering" | "doubtful" | "silent";

export interface ModuleStatistics extends Station {
  state: ModuleState;
  /** Smoothed over the last few replies. */
  roundTripMs: number | null;
  exchanges: number;
  timeouts: number;
  checksumErrors: number;
}

export interface ModuleHealth {
  readonly statistics: ModuleStatistics;
  /** Exchanges in a row that met silence. */
  silences: number;
  /** Exchanges in a row with no usable reply, silences included. */
  misses: number;
  /** Exchanges that failed in any way, ever, but for requests that it is known to ignore. */
  faults: number;
  heardAt: number;
  /** A reply of its has come after the wait for it, and none in time since. */
  late: boolean;
  /** How long its last frame was waited for. A reply that only missed a shortened wait says nothing about the timeout. */
  waitedMs: number;
  /** When a reply of its last came after the whole timeout. */
  overranAt: number;
  /** A gateway reported the silence that its last frame met. */
  silentAtGateway: boolean;
  answersFences: boolean;
  fenceMissedAt: number;
  missedLastFence: boolean;
  /** When a frame to it was last sure of the whole timeout. */
  wholeWaitAt: number;
  readonly unanswered: UnansweredRequests;
  /** The latest request, which knows how to probe the module. */
  request: Request;
}

/** More than one request's tries by default, so that a line which only loses a frame now and then takes no module offline. */
const SILENCES_TO_OFFLINE = 3;
/** Noise garbles a few replies in a row more often than it wipes them out. */
const MISSES_TO_SILENT = 6;
/** For this long after a reply has overrun the timeout, errors name that as the cause. It spans several probes. */
const OVERRUN_MEMORY_MS = 30_000;

/** What a line's previous bus last saw of each module, by station key. It decides only the order and the length of first frames. */
export type HealthSnapshot = ReadonlyMap<number, { readonly answered: boolean; readonly roundTripMs: number | null }>;

/** Which modules answer, apart from whether the link is up. */
export class Health {
  private readonly modules = new Map<number, ModuleHealth>();
  private readonly silent = new Map<number, Station>();
  /** By station key. */
  readonly silentStations: ReadonlyMap<number, Station> = this.silent;

  constructor(
    private readonly timeoutMs: number,
    private readonly changed: (module: ModuleHealth, previous: ModuleState) => void,
    private readonly inherited: HealthSnapshot,
  ) {}

  get snapshot(): HealthSnapshot {
    const seen = [...this.modules].filter(([, { misses }]) => misses !== 1);
    const entries = seen.map(
      ([key, { misses, statistics }]) => [key, { answered: misses === 0, roundTripMs: this.roundTripMs(statistics) }] as const,
    );
    return new Map([...[...this.inherited].filter(([key]) => !this.modules.has(key)), ...entries]);
  }

  get all(): ModuleHealth[] {
    return [...this.modules.values()];
  }

  /** Those that did not answer their last frame. */
  get unanswering(): Station[] {
    return this.all.filter((module) => module.silences > 0).map(({ statistics: { protocol, address } }) => ({ protocol, address }));
  }

  find(station: Station): ModuleHealth | undefined {
    return this.modules.get(stationKey(station));
  }

  stateOf(station: Station): ModuleState {
    return this.find(station)?.statistics.state ?? "unknown";
  }

  responsivenessOf(station: Station): Responsiveness {
    const key = stationKey(station);
    const module = this.modules.get(key);
    if (!module) return this.inherited.get(key)?.answered ? "answering" : "doubtful";
    if (this.silent.has(key)) return "silent";
    return module.statistics.state === "online" && module.misses === 0 ? "answering" : "doubtful";
  }

  isSilent(station: Station): boolean {
    return this.silent.has(stationKey(station));
  }

  /** It is silent, or was so for the line's previous bus and has not been heard since. */
  isLikelySilent(station: Station): boolean {
    return this.isSilent(station) || (this.inherited.get(stationKey(station))?.answered === false && this.stateOf(station) === "unknown");
  }

  /** Whether it has lately answered after the timeout, so that its silences are probably slowness. */
  overrunsTimeout(station: Station, now: number): boolean {
    return now - (this.find(station)?.overranAt ?? -Infinity) < OVERRUN_MEMORY_MS;
  }

  roundTripMs(station: Station): number | null {
    return this.find(station)?.statistics.roundTripMs ?? this.inherited.get(stationKey(station))?.roundTripMs ?? null;
  }

  ignores(request: Request): Ignored | undefined {
    return this.isSilent(request.station) ? undefined : this.find(request.station)?.unanswered.ignored(request);
  }

  /** Whether nothing shows that the unit behind `request` answers fences. One that ignores some reads may answer only some fences. */
  mayIgnoreFences(request: Request): boolean {
    const module = this.find(request.station);
    return request.mayIgnoreFences === true && (!module?.answersFences || (request.mayBeIgnored === true && module.missedLastFence));
  }

  forget(station: Station): void {
    this.modules.delete(stationKey(station));
    this.silent.delete(stationKey(station));
  }

  record(request: Request, outcome: Outcome<unknown>, sentAt: number, now: number): void {
    const { kind } = outcome;
    const module = this.moduleFor(request, now);
    const { statistics } = module;
    if (!request.isFence) module.request = request;
    statistics.exchanges++;
    module.waitedMs = now - sentAt;
    module.silentAtGateway = outcome.kind === "silence" && outcome.atGateway === true;
    // That is the gateway's word, and says nothing of the module.
    if (outcome.kind === "refusal" && outcome.error instanceof NoRoute) return;
    if (kind !== "value" && kind !== "refusal" && kind !== "ambiguous") return this.recordFailure(module, request, kind, now);
    const repliedAt = kind !== "ambiguous" ? now : outcome.tentative?.repeated && outcome.tentative.at;
    if (repliedAt) statistics.roundTripMs = 0.75 * (statistics.roundTripMs ?? repliedAt - sentAt) + 0.25 * (repliedAt - sentAt);
    module.silences = module.misses = 0;
    module.heardAt = now;
    module.late = false;
    this.noteAnswered(module, request);
    if (this.silent.delete(stationKey(statistics))) module.unanswered.resetSingledOut();
    this.enter(module, "online");
  }

  recordLate(request: Request, now: number): void {
    const module = this.find(request.station);
    if (!module) return;
    module.late = true;
    if (!request.search && module.waitedMs >= this.timeoutMs) module.overranAt = now;
    this.noteAnswered(module, request);
  }

  /** A request has used up its tries. */
  review(station: Station): void {
    const module = this.find(station);
    if (!module) return;
    const offline = module.silences >= SILENCES_TO_OFFLINE;
    if (offline || module.misses >= MISSES_TO_SILENT) this.silent.set(stationKey(station), module.request.station);
    if (offline) this.enter(module, "offline");
  }

  private recordFailure(module: ModuleHealth, request: Request, kind: Failure["kind"], now: number): void {
    if (!module.unanswered.ignored(request)) module.faults++;
    if (kind === "bad-checksum") module.statistics.checksumErrors++;
    if (kind === "silence" || kind === "noise") {
      module.statistics.timeouts++;
      if (!this.countsTowardsOffline(module, request, now)) return;
      module.silences++;
    }
    module.misses++;
  }

  private noteAnswered(module: ModuleHealth, request: Request): void {
    module.answersFences ||= request.isFence === true;
    module.missedLastFence &&= !request.isFence;
    module.unanswered.answered(request);
  }

  /** Notes a silence. One to a request that the module may ignore anyway does not count towards taking it offline. */
  private countsTowardsOffline(module: ModuleHealth, request: Request, now: number): boolean {
    const offline = module.statistics.state === "offline";
    if (request.isFence) {
      module.fenceMissedAt = now;
      module.missedLastFence = true;
      return offline || !this.mayIgnoreFences(request);
    }
    const singledOut = module.heardAt > (module.unanswered.ignored(request)?.lastAt ?? Infinity);
    module.unanswered.add(request, module.heardAt, now);
    const excused = request.mayBeIgnored === true && !request.decisive;
    return offline || !(singledOut || excused);
  }

  private enter(module: ModuleHealth, state: ModuleState): void {
    const previous = module.statistics.state;
    if (state === previous) return;
    module.statistics.state = state;
    this.changed(module, previous);
  }

  private moduleFor(request: Request, now: number): ModuleHealth {
    let module = this.find(request.station);
    if (!module) {
      // One more silence confirms what the previous bus found.
      const silences = this.isLikelySilent(request.station) ? SILENCES_TO_OFFLINE - 1 : 0;
      module = {
        statistics: { ...request.station, state: "unknown", roundTripMs: null, exchanges: 0, timeouts: 0, checksumErrors: 0 },
        ...{ silences, misses: silences, faults: 0, heardAt: -Infinity, late: false, answersFences: false, fenceMissedAt: -Infinity },
        waitedMs: 0,
        overranAt: -Infinity,
        silentAtGateway: false,
        wholeWaitAt: now,
        missedLastFence: false,
        unanswered: new UnansweredRequests(),
        request,
      };
      this.modules.set(stationKey(request.station), module);
    }
    return module;
  }
}
