import type { Bus, BusSettings, Owner } from "../src/bus";
import type { Found } from "../src/dialects/probes";
import { DconError, hasCode } from "../src/errors";
import { Discovery } from "../src/features/discovery/discovery";
import { scan, type ScanOptions, type ScanProgress } from "../src/features/scan";
import type { Network } from "../src/network";
import { stationKey, type Station } from "../src/protocol/address";
import { t, type Translations } from "../src/text";
import type { LeftOut, ScanStatus } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { Findings, momentOn, type Moment } from "./findings";
import { suits } from "./line-settings";
import { Occupants } from "./occupants";
import { problemOf } from "./problem";

type Phase =
  | { readonly state: "none" | "done" | "cancelled" | "interrupted" }
  | { readonly state: "running"; cancel(): void }
  | { readonly state: "failed"; readonly error: unknown };

const NOT_BEGUN: ScanProgress = { done: 0, total: 0, found: [], garbled: [] };

function stationsIn({ from, to, protocols }: ScanOptions, { medium }: BusSettings): Station[] {
  const addresses = Array.from({ length: to - from + 1 }, (_, index) => from + index);
  return protocols.flatMap((protocol) => addresses.map((address) => ({ protocol, address }))).filter((each) => !medium.isBroadcast(each));
}

function leftOutBy({ from, to, protocols, deep }: ScanOptions, { medium }: BusSettings): LeftOut[] {
  const leftOut: (LeftOut | false)[] = [
    (from > 1 || to < 255) && "addresses",
    ...medium.protocols.filter((protocol) => !protocols.includes(protocol)),
    !deep && protocols.includes("dcon") && "checksum",
    medium.name === "gateway" ? "gatewayRates" : !deep && medium.name === "serial" && "rates",
  ];
  return leftOut.filter((each) => each !== false);
}

/** What the panel's scans have found on one line. All editors share it, and it outlasts a redeploy. */
export class Survey {
  readonly findings = new Findings();
  readonly occupants = new Occupants();
  private phase: Phase = { state: "none" };
  private progress = NOT_BEGUN;
  private discovery: Discovery | undefined;
  private leftOut: LeftOut[] = [];
  /** The stations that the latest scan has found. */
  private readonly seen = new Set<number>();
  /** The Modbus units at which a scan met nothing, and those that were scanned for alone. */
  private readonly silentUnits = new Set<number>();
  private readonly singledOut = new Set<number>();
  private began: Moment | undefined;

  get metSilentUnit(): boolean {
    return this.silentUnits.size > 0;
  }

  wasSingledOut(station: Station): boolean {
    return this.singledOut.has(stationKey(station));
  }

  status(translations: Translations): ScanStatus {
    const { phase, discovery } = this;
    const { done, total, found, garbled } = discovery?.progress ?? this.progress;
    const problem = phase.state === "failed" ? problemOf(phase.error, translations) : undefined;
    const untried = (discovery?.untried ?? []).map(({ kind, ms }) => ({ kind, seconds: Math.ceil(ms / 1000) }));
    const leftOut = [...this.leftOut, ...(discovery?.spared ?? [])];
    return { state: phase.state, done, total, found: found.length, garbled, problem, untried, leftOut };
  }

  /** Scans just what `options` name. */
  start(network: Network, options: ScanOptions): void {
    const { bus } = network;
    const stations = stationsIn(options, bus.settings);
    this.begin(network, leftOutBy(options, bus.settings), async (owner, began) => {
      if (options.from === options.to) for (const station of stations) this.singledOut.add(stationKey(station));
      let reported = 0;
      await scan(network, owner, options, (progress) => {
        this.progress = progress;
        // Only what is new is taken, since a module found earlier may have been moved meanwhile.
        for (const found of progress.found.slice(reported)) this.take(found, bus);
        reported = progress.found.length;
      });
      this.noteAsked(stations, began, bus);
    });
  }

  /** Scans everything, the likeliest first. */
  discover(network: Network): void {
    this.begin(network, network.bus.settings.medium.name === "gateway" ? ["gatewayRates"] : [], (owner, began) => {
      this.discovery = new Discovery(network, owner, {
        found: (found) => this.take(found, network.bus),
        covered: (stations) => this.noteAsked(stations, began, network.bus),
      });
      return this.discovery.run();
    });
  }

  cancel(): void {
    if (this.phase.state === "running") this.phase.cancel();
  }

  /** A module has been set up anew, and may have left `from`. With `assumed`, it has not been heard on its new settings. */
  update(from: Station, now: Found, bus: Bus, assumed: boolean): void {
    this.findings.noteMissing(from, momentOn(bus));
    this.seen.delete(stationKey(now));
    this.take(now, bus, assumed);
  }

  /** The bus has started anew. That nothing answered on other settings says nothing of these. */
  restarted({ settings }: Bus): void {
    const { began, phase, discovery } = this;
    if (!began || suits(began.settings, settings) || phase.state === "running") return;
    if ((discovery?.progress ?? this.progress).found.length === 0) this.reset({ state: "none" }, []);
  }

  /** What earlier scans found at its station goes. */
  private take(found: Found, bus: Bus, assumed = false): void {
    const key = stationKey(found);
    if (!this.seen.has(key)) this.findings.forget(found);
    this.findings.add(found, momentOn(bus), assumed);
    this.seen.add(key);
    this.silentUnits.delete(key);
  }

  /** A miss is dated to the scan's start, so that a module which has answered a flow meanwhile keeps its card. */
  private noteAsked(stations: readonly Station[], began: Moment, bus: Bus): void {
    for (const station of stations.filter((each) => !this.seen.has(stationKey(each)))) {
      this.findings.noteMissing(station, began);
      if (bus.station(station).heardAt > began.at) continue;
      this.occupants.vacate(station);
      if (station.protocol === "modbus") this.silentUnits.add(stationKey(station));
    }
  }

  private reset(phase: Phase, leftOut: LeftOut[]): void {
    this.phase = phase;
    this.progress = NOT_BEGUN;
    this.discovery = undefined;
    this.leftOut = leftOut;
    this.seen.clear();
  }

  private begin(network: Network, leftOut: LeftOut[], work: (owner: Owner, began: Moment) => Promise<void>): void {
    if (this.phase.state === "running") throw new DconError("BAD_INPUT", t`A scan is already running. Wait for it, or cancel it`);
    const owner: Owner = { closed: false, user: "panel-scan" };
    this.reset({ state: "running", cancel: () => network.bus.dismiss(owner) }, leftOut);
    const began = (this.began = momentOn(network.bus));
    void this.run(network, owner, () => work(owner, began));
  }

  private async run(network: Network, owner: Owner, work: () => Promise<void>): Promise<void> {
    const release = network.bus.hold();
    try {
      await work();
      this.phase = { state: "done" };
    } catch (error) {
      this.phase = hasCode(error, "CLOSED") ? { state: owner.closed ? "cancelled" : "interrupted" } : { state: "failed", error };
    } finally {
      release();
    }
  }
}

const kept = new Map<string, { readonly epoch: string; readonly line: string; readonly survey: Survey }>();

/** A bus that has been set to another line starts with an empty one. */
export function surveyOf({ busId, network, simulator }: Pick<Call, "busId" | "network" | "simulator">): Survey {
  const epoch = epochOf(network);
  const before = kept.get(busId);
  if (before?.epoch === epoch) return before.survey;
  const simulated = simulator?.modules.map(({ address, model }) => `${address} ${model.title}`);
  const line = JSON.stringify([network.bus.lineName, simulated]);
  const survey = before?.line === line ? before.survey : new Survey();
  // A new simulator has its modules back at the addresses in its list.
  for (const station of survey.findings.stations) if (simulator && !simulator.find(station)) survey.findings.forget(station);
  survey.restarted(network.bus);
  kept.set(busId, { epoch, line, survey });
  return survey;
}
