import type { Owner } from "../src/bus/job";
import type { Found } from "../src/dialects/probes";
import { DconError, hasCode } from "../src/errors";
import { scan, type ScanOptions, type ScanProgress } from "../src/features/scan";
import type { Network } from "../src/network";
import { stationKey, type Station } from "../src/protocol/address";
import { t, type Translations } from "../src/text";
import type { ScanStatus } from "./contract";
import { epochOf, problemOf, type Call } from "./endpoint";

type Phase =
  | { readonly state: "none" | "done" | "cancelled" | "interrupted" }
  | { readonly state: "running"; cancel(): void }
  | { readonly state: "failed"; readonly error: unknown };

const NOT_BEGUN: ScanProgress = { done: 0, total: 0, found: [], garbled: [] };

function covers({ from, to, protocols }: ScanOptions, { protocol, address }: Station): boolean {
  return protocols.includes(protocol) && address >= from && address <= to;
}

/** What the panel's scans have found on one line. All editors share it, and it outlasts a redeploy. */
export class Survey {
  found: readonly Found[] = [];
  /** Addresses that a module has left, or where a scan met nothing. */
  private readonly vacant = new Set<number>();
  private phase: Phase = { state: "none" };
  private progress = NOT_BEGUN;

  isVacant(station: Station): boolean {
    return this.vacant.has(stationKey(station));
  }

  status(translations: Translations): ScanStatus {
    const { phase } = this;
    const { done, total, found, garbled } = this.progress;
    const problem = phase.state === "failed" ? problemOf(phase.error, translations) : undefined;
    return { state: phase.state, done, total, found: found.length, garbled, problem };
  }

  start(network: Network, options: ScanOptions): void {
    if (this.phase.state === "running") throw new DconError("BAD_INPUT", t`A scan is already running. Wait for it, or cancel it`);
    const owner: Owner = { closed: false };
    this.phase = { state: "running", cancel: () => network.bus.dismiss(owner) };
    this.progress = NOT_BEGUN;
    void this.run(network, owner, options);
  }

  cancel(): void {
    if (this.phase.state === "running") this.phase.cancel();
  }

  /** A module has been set up anew, and may have left `from`. */
  update(from: Station, now: Found): void {
    this.vacant.add(stationKey(from));
    this.found = this.found.filter((each) => stationKey(each) !== stationKey(from));
    this.add([now]);
  }

  private add(found: readonly Found[]): void {
    const keys = new Set(found.map(stationKey));
    this.found = [...this.found.filter((each) => !keys.has(stationKey(each))), ...found];
  }

  private async run(network: Network, owner: Owner, options: ScanOptions): Promise<void> {
    const release = network.bus.hold();
    const seen = new Set<number>();
    let reported = 0;
    try {
      await scan(network, owner, options, (progress) => {
        this.progress = progress;
        // Only what is new is taken, since a module found earlier may have been moved meanwhile.
        for (const found of progress.found.slice(reported)) {
          if (seen.has(stationKey(found))) this.found = [...this.found, found];
          else this.add([found]);
          seen.add(stationKey(found));
        }
        reported = progress.found.length;
      });
      const missed = (station: Station): boolean => covers(options, station) && !seen.has(stationKey(station));
      this.found = this.found.filter((each) => !missed(each));
      for (const { station } of network.modules.all) if (missed(station)) this.vacant.add(stationKey(station));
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
  const line = JSON.stringify([network.bus.transport.name, simulated]);
  const survey = before?.line === line ? before.survey : new Survey();
  // A new simulator has its modules back at the addresses in its list.
  if (simulator) survey.found = survey.found.filter((found) => simulator.find(found));
  kept.set(busId, { epoch, line, survey });
  return survey;
}
