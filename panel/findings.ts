import { profileFor, type Bus, type BusSettings } from "../src/bus";
import type { Found } from "../src/dialects/probes";
import { stationKey, type Station } from "../src/protocol/address";
import type { Finding } from "./contract";
import { suits } from "./line-settings";

/** When something was learnt, by the bus's clock, and the settings that the bus had then. */
export interface Moment {
  readonly at: number;
  readonly settings: BusSettings;
}

/** `assumed`: the module has acknowledged these settings, but has not been heard on them. */
type Find = Moment & { readonly found: Found; readonly assumed: boolean };
type Miss = Moment & { readonly kind: "missing" | "unsettled" };

/** What holds of one station now. */
export interface Verdict {
  readonly finding: Finding | null;
  /** The find that tells what the module is. */
  readonly found: Found | undefined;
  readonly foundHere: boolean;
  readonly elsewhere: Found[];
}

export const momentOn = ({ clock, settings }: Bus): Moment => ({ at: clock.now(), settings });

/** What scans and changes of settings have shown of each station. A later reply, or a change of the bus's settings, overrules it. */
export class Findings {
  private readonly finds = new Map<number, Find[]>();
  private readonly misses = new Map<number, Miss>();

  get stations(): Station[] {
    return [...this.finds.values()].flatMap(([first]) => first?.found ?? []);
  }

  /** Beside what has been found there on other settings: two modules may share an address. */
  add(found: Found, moment: Moment, assumed = false): void {
    const key = stationKey(found);
    const differs = (each: Find): boolean => each.found.baudRate !== found.baudRate || each.found.checksum !== found.checksum;
    this.finds.set(key, [...(this.finds.get(key) ?? []).filter(differs), { ...moment, found, assumed }]);
    this.misses.delete(key);
  }

  forget(station: Station): void {
    this.finds.delete(stationKey(station));
  }

  /** Nothing is there. */
  noteMissing(station: Station, moment: Moment): void {
    this.forget(station);
    this.misses.set(stationKey(station), { ...moment, kind: "missing" });
  }

  /** A change was cut short, so the module may be there or not. */
  noteUnsettled(station: Station, moment: Moment): void {
    this.misses.set(stationKey(station), { ...moment, kind: "unsettled" });
  }

  verdictOn(station: Station, bus: Bus): Verdict {
    const { heardAt, profile } = bus.station(station);
    const busIsAsThen = ({ settings }: Moment): boolean => {
      const { baudRate, checksum } = profileFor(settings, station);
      return suits({ baudRate, checksum: station.protocol === "dcon" ? checksum : null }, profile);
    };
    const finds = this.finds.get(stationKey(station)) ?? [];
    const here = finds.find(({ found }) => suits(found, profile));
    // Unless the scan met two modules there, a reply shows that the one has been set to match the bus.
    const open = finds.filter((each) => each !== here && (here !== undefined || each.at >= heardAt));
    const elsewhere = open.filter(busIsAsThen);

    const finding = (): Finding | null => {
      const miss = this.misses.get(stationKey(station));
      if (miss && miss.at >= heardAt && busIsAsThen(miss)) return miss.kind;
      const find = here ?? elsewhere[0] ?? open[0];
      if (!find || find.at < heardAt) return null;
      if (find !== here && !elsewhere.includes(find)) return "outdated";
      return find.assumed ? "assumed" : find === here ? "here" : "elsewhere";
    };
    return { finding: finding(), found: (here ?? finds[0])?.found, foundHere: !!here, elsewhere: elsewhere.map(({ found }) => found) };
  }
}
