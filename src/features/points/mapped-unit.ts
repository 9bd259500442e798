import type { Turn } from "../../bus";
import { readSpan, type Manner } from "../../dialects/modbus/points";
import type { Read } from "../../maps/read-plan";
import { contains, singleReads } from "../../maps/split-read";
import type { RawValues, Point, RegisterMap } from "../../maps/types";
import type { Knowledge, Module } from "../../modules/module";
import { NotServed, Silence } from "../../protocol/request";
import { noteAccess } from "../modbus";
import { alike, ServedReads } from "../served-reads";
import { Refusals } from "./refusals";
import { Silences } from "./silences";

/**
 * Why a read is sent. `planned`: for its values. `search`: to narrow down one that failed. `retry`: it was refused before.
 * `check` and `last-check`: to hear whether the unit is there at all. Only the last can take it offline.
 */
export type Purpose = "planned" | "search" | "retry" | "check" | "last-check";

const MANNERS: Readonly<Record<Purpose, Manner>> = {
  planned: {},
  search: { oneTry: true },
  retry: { oneTry: true },
  check: { oneTry: true },
  "last-check": { oneTry: true, decisive: true },
};

/** The ends first, and then the middle of each stretch that is left, as what a unit lacks is mostly in one stretch. */
function spreadOut<T>(items: readonly T[]): T[] {
  const spread = items.length > 1 ? [...items.slice(0, 1), ...items.slice(-1)] : [...items];
  const stretches = [items.slice(1, -1)];
  for (const stretch of stretches) {
    const middle = stretch.length >> 1;
    spread.push(...stretch.slice(middle, middle + 1));
    if (stretch.length > 1) stretches.push(stretch.slice(0, middle), stretch.slice(middle + 1));
  }
  return spread;
}

/** One unit as one map describes it, with what its answers and silences have shown. All who read it share this. */
export class MappedUnit {
  private static made = 0;
  /** Keeps its jobs from being shared with another map's, which would then learn nothing from them. */
  readonly id = MappedUnit.made++;
  readonly refusals: Refusals;
  readonly silences: Silences;
  private readonly served = new ServedReads();
  private lastSilent: Read | undefined;
  /** The latest check of a point that the unit is not known to serve, and how many such have met silence. */
  private guess: Read | undefined;
  private guessesMissed = 0;
  private knowledge: Knowledge;

  constructor(
    readonly module: Module,
    private readonly map: RegisterMap,
  ) {
    this.knowledge = module.knowledge;
    this.refusals = new Refusals(module.bus.clock, map, module.bus.resync.unfencedMemoryMs);
    this.silences = new Silences(module, (read) => this.refusals.noteRefused(read, "ignored"));
  }

  /** With `retries` 0 reading may clear a register, so no point is read twice for one value, or for nobody. */
  get readsOnce(): boolean {
    return this.module.bus.settings.retries === 0;
  }

  /** Sends one read, and learns from what comes of it. */
  async exchange(turn: Turn, read: Read, purpose: Purpose): Promise<RawValues> {
    const { station, bus } = this.module;
    this.catchUp();
    if (read.table === "coil") noteAccess(this.module, { kind: "read", start: read.start, count: read.count });
    try {
      const cells = await readSpan(turn, station.address, bus.settings, read, MANNERS[purpose], this.module.likelyModel);
      this.silences.noteAnswer(read);
      this.refusals.noteServed(read);
      for (const served of [this.served, this.module.part(ServedReads)]) served.note(read);
      return cells;
    } catch (error) {
      if (error instanceof NotServed) {
        this.silences.noteAnswer(read);
        this.refusals.noteRefused(read, error);
      } else if (error instanceof Silence) {
        if (read === this.guess) this.guessesMissed++;
        this.lastSilent = read;
        this.silences.noteSilence(purpose === "planned" || purpose === "search" ? read : undefined);
      }
      throw error;
    }
  }

  /** The read for the check with this number, from 0. Every third is of what the unit has served any node, if there is any. */
  checkRead(number: number, wanted: readonly Point[]): Read | undefined {
    const allowed = this.readsOnce ? wanted : this.map.points;
    const hopeful = allowed.filter((point) => this.refusals.causeFor(point) !== "ignored");
    const singles = singleReads(hopeful.length > 0 ? hopeful : allowed);
    const provenSingles = this.served.spans.flatMap((span) => singles.find((single) => contains(span, single)) ?? []);
    const asReads = ({ spans }: ServedReads): Read[] =>
      spans.map((span) => ({ ...span, points: allowed.filter((point) => contains(span, point)) }));
    const proven = this.readsOnce ? provenSingles : [...asReads(this.served), ...provenSingles, ...asReads(this.module.part(ServedReads))];
    // A reply of another length than the one that is owed is also a fence.
    const best = proven.find((read) => !alike(read, this.lastSilent)) ?? proven[0];
    if (best && number % 3 === 0) return best;
    const unproven = singles.filter((single) => !provenSingles.includes(single));
    const others = spreadOut(unproven.length > 0 ? unproven : singles);
    return (this.guess = others[this.guessesMissed % others.length]);
  }

  /** A unit that has been out of reach may have been swapped or set up anew. */
  catchUp(): void {
    if (this.knowledge === this.module.knowledge) return;
    this.knowledge = this.module.knowledge;
    this.silences.acquit();
    this.refusals.reconsider();
  }
}
