import type { Owner } from "../bus";
import type { RegisterMap } from "../maps/types";
import type { Device } from "../modules/devices";
import type { Text } from "../text";
import type { SignalSettings } from "./choices";
import type { DiscoveryOptions } from "./home-assistant";

export interface BoxOptions extends SignalSettings, DiscoveryOptions {
  /** By name. An empty list stands for all. */
  readonly devices: readonly string[];
  readonly intervalMs: number;
  /** By the name of the device, where it is not `intervalMs`. */
  readonly intervals: ReadonlyMap<string, number>;
  readonly deadband: number;
  readonly requireTime: boolean;
  /** Absent if Home Assistant is not to be told. */
  readonly discoveryPrefix: string | undefined;
}

export interface Subscription {
  readonly topic: string;
  /** Whether what the broker has retained is wanted too. */
  readonly withRetained: boolean;
}

/** What a box needs from the program that runs it. */
export interface Host {
  /** An empty payload deletes what the topic had. */
  retain(topic: string, payload: string): void;
  subscribe(subscriptions: readonly Subscription[]): void;
  /** Whether the broker may hand over commands from while the box was away. */
  keepsCommands(): boolean;
  /** Milliseconds since 1970. */
  wallTime(): number;
  /** Throws if the device's map cannot be used. */
  mapOf(device: Device): RegisterMap;
  /** Each device has its own, so that the line's statistics tell which one to poll less often. */
  ownerOfPolls(device: Device): Owner;
  /** A failure that no command has caused. */
  fail(error: unknown, device?: string): void;
  warn(text: Text): void;
  /** A poll has ended, or a device's state has changed. */
  changed(): void;
}
