import type { Offered } from "./choices";
import { configTopic, describe, withRemovals, type Description } from "./home-assistant";
import { NOTHING, outdatedComponents, outdatedTopics, type Inventory } from "./inventory";
import type { BoxOptions, Host } from "./options";
import type { Reading } from "./source";

export type State = "online" | "offline";

/** A signal that is read, and what the broker was last sent of it. */
interface Slot {
  readonly signal: Offered;
  readonly topic: string;
  readonly deadband: number;
  sent: Reading | undefined;
}

interface Layout {
  readonly slots: readonly Slot[];
  readonly inventory: Inventory;
  readonly description: Description | undefined;
}

/** It is compared with what was last sent, so that a slow drift gets through a deadband too. */
function differs({ sent, deadband }: Slot, { value, quality }: Reading): boolean {
  if (!sent || sent.quality !== quality) return true;
  return typeof value === "number" && typeof sent.value === "number" ? Math.abs(value - sent.value) > deadband : value !== sent.value;
}

/**
 * Keeps the retained topics of one device true. Values always go before the `online` that makes them count, so that nobody takes an
 * old one for new.
 */
export class DeviceTopics {
  /** Absent until the first poll has ended. */
  state: State | undefined;
  private layout: Layout | undefined;
  private latest: { readonly byLabel: ReadonlyMap<string, Reading>; readonly time: number } | undefined;
  /** What the broker was found to hold while the layout was not yet known. */
  private leftOver: Inventory | undefined;

  constructor(
    readonly level: string,
    private readonly options: BoxOptions,
    private readonly host: Host,
  ) {}

  /** The device has these signals from now on. A deadband is for measurements, so no code and no setpoint has the node's. */
  offer(signals: readonly Offered[], title: string | undefined, deadbands: ReadonlyMap<string, number>): void {
    const { options, level } = this;
    const { topics, discoveryPrefix: prefix } = options;
    const read = signals.filter(({ readable }) => readable);
    const slots = read.map((signal) => ({
      signal,
      topic: topics.value(level, signal.level),
      deadband: deadbands.get(signal.label) ?? (signal.settable || signal.texts ? 0 : options.deadband),
      sent: undefined,
    }));
    const description = prefix === undefined ? undefined : describe(options, level, title, signals);
    const discovery = prefix !== undefined && description ? { prefix, components: Object.keys(description.components) } : undefined;
    this.adopt({ slots, description, inventory: { values: read.map((signal) => signal.level), discovery } });
  }

  /** The device is listed, but not fitted. It keeps nothing but its status. */
  offerNothing(): void {
    this.adopt({ slots: [], description: undefined, inventory: NOTHING });
    this.setOffline();
  }

  setOnline(byLabel: ReadonlyMap<string, Reading>): void {
    this.latest = { byLabel, time: this.host.wallTime() };
    this.sendValues(this.state !== "online");
    this.setState("online");
  }

  setOffline(): void {
    this.latest = undefined;
    this.setState("offline");
  }

  /** Has the next reading of this signal sent even if it is unchanged. */
  forget(label: string): void {
    for (const slot of this.layout?.slots ?? []) if (slot.signal.label === label) slot.sent = undefined;
  }

  /** For a broker that may have lost what it retained. The readings keep their own time. */
  sendAll(): void {
    this.sendLayout();
    this.sendValues(true);
    if (this.state) this.host.retain(this.options.topics.statusOf(this.level), this.state);
  }

  /** Deletes what the broker holds by this inventory, and the device no longer has. */
  tidy(old: Inventory): void {
    const { layout, level, host } = this;
    const { topics } = this.options;
    if (!layout) return this.tidyUnknown(old);
    const gone = outdatedComponents(old, layout.inventory);
    if (layout.description && gone.length > 0)
      for (const each of [withRemovals(layout.description, gone), layout.description]) this.sendConfig(each);
    for (const topic of outdatedTopics(topics, level, old, layout.inventory)) host.retain(topic, "");
  }

  /** Which values it has lost is not known until it answers. But a description under another prefix, or under none, is outdated anyway. */
  private tidyUnknown(old: Inventory): void {
    const { topics, discoveryPrefix } = this.options;
    const prefix = old.discovery?.prefix;
    if (prefix !== undefined && prefix !== discoveryPrefix) this.host.retain(configTopic(prefix, topics, this.level), "");
    this.leftOver = old;
  }

  private adopt(layout: Layout): void {
    const old = this.layout?.inventory ?? this.leftOver;
    this.layout = layout;
    this.leftOver = undefined;
    if (old) this.tidy(old);
    this.sendLayout();
  }

  private sendLayout(): void {
    if (!this.layout) return;
    const { inventory, description } = this.layout;
    this.host.retain(this.options.topics.inventory(this.level), JSON.stringify(inventory));
    this.sendConfig(description);
  }

  private sendConfig(description: Description | undefined): void {
    const { topics, discoveryPrefix: prefix } = this.options;
    if (prefix !== undefined) this.host.retain(configTopic(prefix, topics, this.level), description ? JSON.stringify(description) : "");
  }

  private sendValues(evenUnchanged: boolean): void {
    if (!this.layout || !this.latest) return;
    const { byLabel, time } = this.latest;
    const isJson = this.options.format === "json";
    for (const slot of this.layout.slots) {
      const reading = byLabel.get(slot.signal.label);
      if (!reading || !(evenUnchanged || differs(slot, reading))) continue;
      const { value, quality } = (slot.sent = reading);
      this.host.retain(slot.topic, JSON.stringify(isJson ? { value, unit: slot.signal.unit, quality, time } : value));
    }
  }

  private setState(state: State): void {
    if (state !== this.state) this.host.retain(this.options.topics.statusOf(this.level), (this.state = state));
  }
}
