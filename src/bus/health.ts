import { stationKey, type Station } from "../protocol/address";
import type { Request } from "../protocol/request";
import type { Outcome } from "./exchange";
import { UnansweredRequests, type Ignored } from "./ignored";

export type ModuleState = "unknown" | "online" | "offline";

/** What a frame to a module is likely to meet. `doubtful`: it has never been heard, or missed its last frame. */
export type Standing = "answering" | "doubtful" | "silent";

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
  /** Exchanges that failed in any way, ever, but for requests that it is known to ignore. */
  faults: number;
  heardAt: number;
  /** A reply of its has come after the wait for it, and none in time since. */
  late: boolean;
  answersFences: boolean;
  fenceMissedAt: number;
  /** When a frame to it was last sure of the whole timeout. */
  wholeWaitAt: number;
  readonly unanswered: UnansweredRequests;
  /** The latest request, which knows how to probe the module. */
  request: Request<unknown>;
}

/** More than one request's tries by default, so that a line which only loses a frame now and then takes no module offline. */
const SILENCES_TO_OFFLINE = 3;

/** Which modules answer, apart from whether the link is up. */
export class Health {
  private readonly modules = new Map<number, ModuleHealth>();
  private readonly offline = new Map<number, Station>();

  constructor(private readonly changed: (module: ModuleHealth, previous: ModuleState) => void) {}

  get all(): ModuleHealth[] {
    return [...this.modules.values()];
  }

  get offlineCount(): number {
    return this.offline.size;
  }

  get offlineStations(): Station[] {
    return [...this.offline.values()];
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

  standingOf(station: Station): Standing {
    const module = this.find(station);
    if (module?.statistics.state === "offline") return "silent";
    return module?.statistics.state === "online" && module.silences === 0 ? "answering" : "doubtful";
  }

  ignores(request: Request<unknown>): Ignored | undefined {
    const module = this.find(request.station);
    return module?.statistics.state === "offline" ? undefined : module?.unanswered.ignored(request);
  }

  /** Whether nothing shows that the unit behind `request` answers fences. */
  mayIgnoreFences(request: Request<unknown>): boolean {
    return request.mayIgnoreFences === true && !this.find(request.station)?.answersFences;
  }

  forget(station: Station): void {
    this.modules.delete(stationKey(station));
    this.offline.delete(stationKey(station));
  }

  record(request: Request<unknown>, outcome: Outcome<unknown>, sentAt: number, now: number): void {
    const { kind } = outcome;
    const module = this.moduleFor(request);
    const { statistics } = module;
    if (!request.isFence) module.request = request;
    statistics.exchanges++;
    const failed = kind !== "value" && kind !== "refusal" && kind !== "ambiguous";
    if (failed && !module.unanswered.ignored(request)) module.faults++;
    if (kind === "silence" || kind === "noise") {
      statistics.timeouts++;
      if (this.tellsOfModule(module, request, now)) module.silences++;
    } else if (kind === "bad-checksum") {
      statistics.checksumErrors++;
    } else if (kind !== "misshapen") {
      const repliedAt = kind !== "ambiguous" ? now : outcome.tentative?.repeated && outcome.tentative.at;
      if (repliedAt) statistics.roundTripMs = 0.75 * (statistics.roundTripMs ?? repliedAt - sentAt) + 0.25 * (repliedAt - sentAt);
      module.silences = 0;
      module.heardAt = now;
      module.late = false;
      this.noteAnswered(module, request);
      this.enter(module, "online");
    }
  }

  recordLate(request: Request<unknown>): void {
    const module = this.find(request.station);
    if (!module) return;
    module.late = true;
    this.noteAnswered(module, request);
  }

  /** A request has used up its tries. */
  review(station: Station): void {
    const module = this.find(station);
    if (module && module.silences >= SILENCES_TO_OFFLINE) this.enter(module, "offline");
  }

  private noteAnswered(module: ModuleHealth, request: Request<unknown>): void {
    module.answersFences ||= request.isFence === true;
    module.unanswered.answered(request);
  }

  /** Notes a silence. One to a request that the module may ignore anyway does not count towards taking it offline. */
  private tellsOfModule(module: ModuleHealth, request: Request<unknown>, now: number): boolean {
    const offline = module.statistics.state === "offline";
    if (request.isFence) {
      module.fenceMissedAt = now;
      return offline || !this.mayIgnoreFences(request);
    }
    const singledOut = module.heardAt > (module.unanswered.ignored(request)?.lastAt ?? Infinity);
    module.unanswered.add(request, module.heardAt, now);
    return offline || !singledOut;
  }

  private enter(module: ModuleHealth, state: ModuleState): void {
    const previous = module.statistics.state;
    if (state === previous) return;
    module.statistics.state = state;
    if (state === "offline") this.offline.set(stationKey(module.statistics), module.request.station);
    else if (this.offline.delete(stationKey(module.statistics))) module.unanswered.forgive();
    this.changed(module, previous);
  }

  private moduleFor(request: Request<unknown>): ModuleHealth {
    let module = this.find(request.station);
    if (!module) {
      module = {
        statistics: { ...request.station, state: "unknown", roundTripMs: null, exchanges: 0, timeouts: 0, checksumErrors: 0 },
        ...{ silences: 0, faults: 0, heardAt: -Infinity, late: false, answersFences: false, fenceMissedAt: -Infinity },
        wholeWaitAt: -Infinity,
        unanswered: new UnansweredRequests(),
        request,
      };
      this.modules.set(stationKey(request.station), module);
    }
    return module;
  }
}
