// What the user has chosen for each signal of a device, and the topics that follow from it. The editor uses this file too.
import { DconError } from "../errors";
import type { Scale } from "../features/analog/scale-rows";
import { quote, t, type Text } from "../text";
import type { Signal } from "./signals";
import { keyOf, levelFor, splitKey, STATUS } from "./topics";

type Entries<T> = readonly (readonly [key: string, value: T])[];

/** A node's settings that name signals, each by a key such as `pump/RL1`. */
export interface SignalSettings {
  readonly labels: Entries<string>;
  readonly writable: readonly string[];
  readonly omit: readonly string[];
  readonly deadbands: Entries<number>;
  readonly scale: Entries<Scale>;
}

/** A signal that has topics. */
export interface Offered extends Signal {
  readonly level: string;
  readonly writable: boolean;
}

/** The keys of each setting. */
export function keysIn({ labels, writable, omit, deadbands, scale }: SignalSettings): Record<keyof SignalSettings, readonly string[]> {
  const keys = (entries: Entries<unknown>): string[] => entries.map(([key]) => key);
  return { labels: keys(labels), writable, omit, deadbands: keys(deadbands), scale: keys(scale) };
}

/** The settings of one device, by label. */
export class Choices {
  readonly scales: ReadonlyMap<string, Scale>;
  readonly deadbands: ReadonlyMap<string, number>;
  private readonly labels: ReadonlyMap<string, string>;
  private readonly writable: ReadonlySet<string>;
  private readonly omitted: ReadonlySet<string>;

  /** Letter case counts in the name of a point, but not in the label of a channel. */
  constructor(
    private readonly device: string,
    settings: SignalSettings,
    hasPoints: boolean,
  ) {
    const own = <T>(entries: Entries<T>): Map<string, T> =>
      new Map(
        entries.flatMap(([key, value]) => {
          const [name, label] = splitKey(key);
          return name === device ? [[hasPoints ? label : label.toUpperCase(), value] as const] : [];
        }),
      );
    const listed = (keys: readonly string[]): Set<string> => new Set(own(keys.map((key) => [key, true])).keys());
    this.labels = own(settings.labels);
    this.scales = own(settings.scale);
    this.deadbands = own(settings.deadbands);
    this.writable = listed(settings.writable);
    this.omitted = listed(settings.omit);
  }

  omits(label: string): boolean {
    return this.omitted.has(label);
  }

  mayWrite(label: string): boolean {
    return this.writable.has(label) && !this.omits(label);
  }

  levelOf(label: string): string {
    return this.labels.get(label) || levelFor(label);
  }

  /** The labels that commands may set at this level. It needs no list of signals, which a silent module may never have given. */
  writableAt(level: string): string[] {
    return [...this.writable].filter((label) => this.mayWrite(label) && this.levelOf(label) === level);
  }

  /** The signals that want a topic which is not theirs alone, as a list for each such topic. */
  clashes(signals: readonly Signal[]): Offered[][] {
    const byLevel = new Map<string, Offered[]>();
    for (const signal of this.chosen(signals)) byLevel.set(signal.level, [...(byLevel.get(signal.level) ?? []), signal]);
    return [...byLevel].flatMap(([level, sharing]) => (level === STATUS || sharing.length > 1 ? [sharing] : []));
  }

  /** Those of the device's signals that have topics. Throws if two would share one, or if a scale fits none of them. */
  offer(signals: readonly Signal[]): Offered[] {
    const [first, second] = this.clashes(signals)[0] ?? [];
    if (first && second) throw this.sharedTopic(first.label, second.label);
    if (first) throw this.wrong(t`${this.quoted(first.label)} would take the topic of the device's status. Give it another name`);
    const stray = [...this.scales.keys()].find((label) => !signals.some((each) => each.label === label && each.kind === "analogIn"));
    if (stray !== undefined) throw this.wrong(t`scale has a row for ${this.quoted(stray)}, which is no analog input`);
    return this.chosen(signals);
  }

  /** The settings that have no effect, since the device has no such signal. */
  strays(signals: readonly Signal[]): Text[] {
    const all = new Set(signals.map(({ label }) => label));
    const settable = new Set(signals.flatMap(({ label, settable }) => (settable ? label : [])));
    const named = new Set([...this.labels.keys(), ...this.deadbands.keys(), ...this.omitted]);
    return [
      ...[...named].flatMap((label) => (all.has(label) ? [] : t`The settings name ${this.quoted(label)}, which the device does not have`)),
      ...[...this.writable].flatMap((label) =>
        settable.has(label) ? [] : t`writable lists ${this.quoted(label)}, which cannot be written`,
      ),
    ];
  }

  sharedTopic(first: string, second: string): DconError {
    return this.wrong(t`${this.quoted(first)} and ${this.quoted(second)} would share a topic. Give one of them another name`);
  }

  private chosen(signals: readonly Signal[]): Offered[] {
    return signals
      .map((signal) => ({ ...signal, level: this.levelOf(signal.label), writable: signal.settable && this.mayWrite(signal.label) }))
      .filter(({ label, readable, writable }) => !this.omits(label) && (readable || writable));
  }

  private quoted(label: string): string {
    return quote(keyOf(this.device, label));
  }

  private wrong(text: Text): DconError {
    return new DconError("BAD_CONFIG", text);
  }
}
