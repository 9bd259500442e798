import type { BusSettings, Owner } from "../src/bus";
import type { Found } from "../src/dialects/probes";
import { DconError, hasCode } from "../src/errors";
import { Discovery } from "../src/features/discovery/discovery";
import { scan, type ScanOptions, type ScanProgress } from "../src/features/scan";
import type { Network } from "../src/network";
import { stationKey, type Station } from "../src/protocol/address";
import { t, type Translations } from "../src/text";
import type { LeftOut, ScanStatus } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { problemOf } from "./problem";

type Phase =
  | { readonly state: "none" | "done" | "cancelled" | "interrupted" }
  | { readonly state: "running"; cancel(): void }
  | { readonly state: "failed"; readonly error: unknown };

const NOT_BEGUN: ScanProgress = { done: 0, total: 0, found: [], garbled: [] };

function covers({ from, to, protocols }: ScanOptions, { protocol, address }: Station): boolean {
  return protocols.includes(protocol) && address >= from && address <= to;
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

const sameSettings = (a: Found, b: Found): boolean => a.baudRate === b.baudRate && a.checksum === b.checksum;

/** What the panel's scans have found on one line. All editors share it, and it outlasts a redeploy. */
export class Survey {
  found: readonly Found[] = [];
  /** Addresses that a module has left, or where a scan met nothing. */
  private readonly vacant = new Set<number>();
  private phase: Phase = { state: "none" };
  private progress = NOT_BEGUN;
  private discovery: Discovery | undefined;
  private leftOut: LeftOut[] = [];
  /** The stations that the latest scan has found. */
  private readonly seen = new Set<number>();

  isVacant(station: Station): boolean {
    return this.vacant.has(stationKey(station));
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
    this.begin(network, leftOutBy(options, network.bus.settings), async (owner) => {
      let reported = 0;
      await scan(network, owner, options, (progress) => {
        this.progress = progress;
        // Only what is new is taken, since a module found earlier may have been moved meanwhile.
        for (const found of progress.found.slice(reported)) this.take(found);
        reported = progress.found.length;
      });
      this.forgetUnseen(network, (station) => covers(options, station));
    });
  }

  /** Scans everything, the likeliest first. */
  discover(network: Network): void {
    const covered = (stations: readonly Station[]): void => {
      const keys = new Set(stations.map(stationKey));
      this.forgetUnseen(network, (station) => keys.has(stationKey(station)));
    };
    this.begin(network, network.bus.settings.medium.name === "gateway" ? ["gatewayRates"] : [], (owner) => {
      this.discovery = new Discovery(network, owner, { found: (found) => this.take(found), covered });
      return this.discovery.run();
    });
  }

  cancel(): void {
    if (this.phase.state === "running") this.phase.cancel();
  }

  /** A module has been set up anew, and may have left `from`. */
  update(from: Station, now: Found): void {
    this.vacant.add(stationKey(from));
    this.found = this.found.filter((each) => stationKey(each) !== stationKey(from));
    this.seen.delete(stationKey(now));
    this.take(now);
  }

  /** What earlier scans found at its station goes. */
  private take(found: Found): void {
    const key = stationKey(found);
    const stays = (each: Found): boolean => stationKey(each) !== key || (this.seen.has(key) && !sameSettings(each, found));
    this.found = [...this.found.filter(stays), found];
    this.seen.add(key);
  }

  private forgetUnseen(network: Network, wasAsked: (station: Station) => boolean): void {
    const missed = (station: Station): boolean => wasAsked(station) && !this.seen.has(stationKey(station));
    this.found = this.found.filter((each) => !missed(each));
    for (const { station } of network.modules.all) if (missed(station)) this.vacant.add(stationKey(station));
  }

  private begin(network: Network, leftOut: LeftOut[], work: (owner: Owner) => Promise<void>): void {
    if (this.phase.state === "running") throw new DconError("BAD_INPUT", t`A scan is already running. Wait for it, or cancel it`);
    const owner: Owner = { closed: false, user: "panel-scan" };
    this.phase = { state: "running", cancel: () => network.bus.dismiss(owner) };
    this.progress = NOT_BEGUN;
    this.discovery = undefined;
    this.leftOut = leftOut;
    this.seen.clear();
    void this.run(network, owner, work);
  }

  private async run(network: Network, owner: Owner, work: (owner: Owner) => Promise<void>): Promise<void> {
    const release = network.bus.hold();
    try {
      await work(owner);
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
export function surveyOf({ busId, network, simulator }: Call): Survey {
  const epoch = epochOf(network);
  const before = kept.get(busId);
  if (before?.epoch === epoch) return before.survey;
  const simulated = simulator?.modules.map(({ address, model }) => `${address} ${model.title}`);
  const line = JSON.stringify([network.bus.lineName, simulated]);
  const survey = before?.line === line ? before.survey : new Survey();
  // A new simulator has its modules back at the addresses in its list.
  if (simulator) survey.found = survey.found.filter((found) => simulator.find(found));
  kept.set(busId, { epoch, line, survey });
  return survey;
}
