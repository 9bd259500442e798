import { showBits } from "../protocol/bits";
import { t, type Text } from "../text";
import type { Switching } from "../values";

export interface DigitalState {
  readonly inputs: boolean[];
  readonly outputs: boolean[];
}

export function describeState({ inputs, outputs }: DigitalState): Text {
  return t`inputs ${showBits(inputs) || "-"}, outputs ${showBits(outputs) || "-"}`;
}

export interface Sample extends DigitalState {
  /** False if this sample has been read before. */
  readonly fresh: boolean;
}

/** A value for each output; `null` leaves it alone. */
export type Wanted<T = Switching> = (T | null)[];

export const describeResetFlag = (restarted: boolean): Text => (restarted ? t`restarted since last asked` : t`no restart since last asked`);

export const LEVELS = ["high", "low"] as const;
export type Level = (typeof LEVELS)[number];

/** A counter starts at `preset` after a clear, and again after its `maximum`. */
export interface CounterSpan {
  readonly preset: number;
  readonly maximum: number;
}

export const FORMATS = ["engineering", "percent", "hex"] as const;
export type Format = (typeof FORMATS)[number];

export type Quality = "ok" | "at-limit" | "open" | "over-range" | "under-range" | "disabled" | "unknown-type";

export interface Measurement {
  readonly value: number | null;
  readonly quality: Quality;
}

export interface AnalogValue extends Measurement {
  readonly channel: number;
  /** `null` where the type code has no meaning that we can be sure of. */
  readonly unit: string | null;
  /** In this format the module's fault markers equal some real readings, so those readings get no value either. */
  readonly ambiguousFormat?: boolean;
}

/** The settings that are needed to decode a module's analog reply. */
export interface Layout {
  readonly format: Format;
  readonly types: readonly string[];
  /** Each channel has told its own type. */
  readonly byChannel: boolean;
  readonly enabled: readonly boolean[];
}

export const ALARM_MODES = ["off", "momentary", "latched"] as const;
export type AlarmMode = (typeof ALARM_MODES)[number];

export interface Alarm {
  readonly mode: AlarmMode;
  readonly low: boolean;
  readonly high: boolean;
  readonly lowLimit: number;
  readonly highLimit: number;
}

export type AlarmLimit = "lowLimit" | "highLimit";
export type AlarmLimits = Pick<Alarm, AlarmLimit>;

export interface WatchdogStatus {
  /** `null` where the module cannot say. */
  readonly enabled: boolean | null;
  readonly tripped: boolean;
  readonly tripAfter: number;
}

/** The flags that `~AA0` gives. Many modules never set `armed`, even while they are armed. */
export interface WatchdogFlags {
  readonly armed: boolean;
  readonly tripped: boolean;
}

export const TRIP_STEP_MS = 100;

/** The length of the frames that feed all watchdogs on a line. */
export const feedBytes = (checksum: boolean): number => (checksum ? 6 : 4);
export const LONGEST_TRIP_MS = 255 * TRIP_STEP_MS;

export type OutputValues = (boolean | number)[];

/** What the outputs take when the watchdog trips, and at power-on. `null` where the model has none, or cannot tell. */
export interface StoredValues {
  readonly safe: OutputValues | null;
  readonly powerOn: OutputValues | null;
}

export type StoredKind = keyof StoredValues;

export interface Diagnosis {
  readonly ok: boolean;
  /** For each channel, where the module tells them apart. */
  readonly faults?: boolean[];
}

export const STORED_NAMES: Readonly<Record<StoredKind, Text>> = { safe: t`safe values`, powerOn: t`power-on values` };
