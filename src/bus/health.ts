import { stationKey, type Station } from "../protocol/address";
import type { Request } from "../protocol/request";
import type { Outcome } from "./exchange";

export type ModuleState = "unknown" | "online" | "offline";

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
  heardAt: number;
  /** The latest request, which knows how to probe the module. */
  request: Request<unknown>;
}

/** More than one request's tries by default, so that a line which only loses a frame now and then takes no module offline. */
const SILENCES_TO_OFFLINE = 3;

/** Which modules answer, apart from whether the link is up. */
export class Health {
  private readonly modules = new Map<number, ModuleHealth>();

  constructor(private readonly changed: (module: ModuleHealth, previous: ModuleState) => void) {}

  get all(): ModuleHealth[] {
    return [...this.modules.values()];
  }

  stateOf(station: Station): ModuleState {
    return this.modules.get(stationKey(station))?.statistics.state ?? "unknown";
  }

  forget(station: Station): void {
    this.modules.delete(stationKey(station));
  }

  record(request: Request<unknown>, { kind }: Outcome<unknown>, sentAt: number, now: number): void {
    const module = this.moduleFor(request);
    const { statistics } = module;
    module.request = request;
    statistics.exchanges++;
    if (kind === "silence" || kind === "noise") {
      statistics.timeouts++;
      module.silences++;
    } else if (kind === "bad-checksum") {
      statistics.checksumErrors++;
    } else if (kind !== "misshapen") {
      if (kind !== "ambiguous") statistics.roundTripMs = 0.75 * (statistics.roundTripMs ?? now - sentAt) + 0.25 * (now - sentAt);
      module.silences = 0;
      module.heardAt = now;
      this.enter(module, "online");
    }
  }

  /** A request has used up its tries. */
  review(station: Station): void {
    const module = this.modules.get(stationKey(station));
    if (module && module.silences >= SILENCES_TO_OFFLINE) this.enter(module, "offline");
  }

  private enter(module: ModuleHealth, state: ModuleState): void {
    const previous = module.statistics.state;
    module.statistics.state = state;
    if (state !== previous) this.changed(module, previous);
  }

  private moduleFor(request: Request<unknown>): ModuleHealth {
    const key = stationKey(request.station);
    let module = this.modules.get(key);
    if (!module) {
      const statistics: ModuleStatistics = {
        ...request.station,
        state: "unknown",
        roundTripMs: null,
        exchanges: 0,
        timeouts: 0,
        checksumErrors: 0,
      };
      this.modules.set(key, (module = { statistics, silences: 0, heardAt: -Infinity, request }));
    }
    return module;
  }
}
