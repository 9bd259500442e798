import type { Call, ResyncReads } from "../protocol/modbus-request";
import type { Text } from "../text";
import type {
  Alarm,
  AlarmLimit,
  AlarmLimits,
  AlarmMode,
  AnalogValue,
  CounterSpan,
  Diagnosis,
  DigitalState,
  Layout,
  Level,
  OutputValues,
  Sample,
  StoredKind,
  StoredValues,
  Wanted,
  WatchdogFlags,
  WatchdogStatus,
} from "./readings";
import type { Setup } from "./settings";
import type { DialectTurn } from "./turn";

export interface Digital {
  /** With `only`, the other kind may come back empty. `pulsed` is a mask of the inputs that have had a pulse, which this read may have cleared. */
  read(turn: DialectTurn, only?: keyof DigitalState): Promise<DigitalState & { readonly pulsed?: number }>;
  readOutputs(turn: DialectTurn): Promise<boolean[]>;
  /** Leaves the outputs that are not named untouched. `done` is told of each channel once its write is acknowledged. */
  write(turn: DialectTurn, wanted: Wanted<boolean>, done: (channel: number) => void): Promise<void>;
  /** Where the coil node and the register node would find the first output. */
  readonly firstOutput?: { readonly coil?: number; readonly register?: number };
  /** A list that the coil node writes reaches other outputs than those at its offsets. */
  readonly reordersLists?: boolean;
}

export interface Latches {
  /** Gives a mask of inputs. */
  read(turn: DialectTurn, level: Level): Promise<number>;
  /** Takes every channel and both levels at once. */
  clear(turn: DialectTurn): Promise<unknown>;
}

export interface Counters {
  read(turn: DialectTurn, channel: number): Promise<number>;
  /** The counts of `channels`, in one exchange. Nothing where an exchange for each takes less of the line. */
  readTogether?(turn: DialectTurn, channels: readonly number[]): Promise<number[]> | undefined;
  clear(turn: DialectTurn, channel: number): Promise<unknown>;
  /** Absent for 16-bit counters, which always count, from 0. */
  readonly readSpans?: (turn: DialectTurn) => Promise<readonly CounterSpan[] | "frequency">;
  /** Whether it has passed the end of its span. Asking may clear the flag. */
  hasOverflowed?(turn: DialectTurn, channel: number): Promise<boolean>;
}

/** Serves for each of the channels that were asked for. */
export type ValueAt = (channel: number) => AnalogValue;

/** A read of only some channels. Its replies do not show how many the module has. */
export interface AnalogShortcut {
  /** It is the usual way to read these channels, and needs no read of all before it. */
  readonly standsAlone?: boolean;
  read(): Promise<ValueAt>;
}

export interface AnalogInputs {
  readLayout(turn: DialectTurn, before?: Layout): Promise<Layout>;
  /** The reply confirms the layout unless it lacks a channel that it has as enabled. */
  readAll(turn: DialectTurn, layout: Layout, channels: readonly number[]): Promise<{ valueAt: ValueAt; confirmsLayout: boolean }>;
  /** Nothing unless it takes less of the line than `readAll`. */
  shortcut(turn: DialectTurn, layout: Layout, channels: readonly number[]): AnalogShortcut | undefined;
}

/** One analog output, as it is set up now. */
export interface AnalogOutput {
  readonly channel: number;
  readonly type: string;
  /** Whether a value can have a sign. */
  readonly signed: boolean;
  read(): Promise<number>;
  write(value: number, what: Text): Promise<unknown>;
}

export interface Alarms {
  /** Reads the limits too, unless they are given. */
  read(turn: DialectTurn, limits?: AlarmLimits): Promise<Alarm>;
  readonly readLimits: (turn: DialectTurn) => Promise<AlarmLimits>;
  clear(turn: DialectTurn): Promise<unknown>;
  setMode(turn: DialectTurn, mode: AlarmMode): Promise<unknown>;
  /** The input type that limits are for. Throws if none can be set now. */
  readType(turn: DialectTurn): Promise<string>;
  /** `round` gives what the module will make of a limit. */
  limitWriter(
    turn: DialectTurn,
    type: string,
  ): Promise<{ round(value: number): number; write(key: AlarmLimit, value: number): Promise<unknown> }>;
}

export interface HostWatchdog {
  /** Reads the flags too, unless it is given those of a trip that have just been read. */
  read(turn: DialectTurn, ofTrip?: WatchdogFlags): Promise<{ status: WatchdogStatus; flags: WatchdogFlags }>;
  readFlags(turn: DialectTurn): Promise<WatchdogFlags>;
  /** Writes the module's EEPROM. */
  set(turn: DialectTurn, enabled: boolean, tripAfterMs: number): Promise<unknown>;
  reset(turn: DialectTurn): Promise<unknown>;
}

export interface ValueStore {
  readonly kinds: readonly StoredKind[];
  /** It stores what is on the outputs, whatever is `wanted`. */
  readonly copiesOutputs: boolean;
  read(turn: DialectTurn): Promise<StoredValues>;
  store(turn: DialectTurn, kind: StoredKind, wanted: OutputValues, before: StoredValues): Promise<unknown>;
}

export interface Calibration {
  readonly perChannel: boolean;
  /** Absent if there is no lock to open first. */
  lock?(turn: DialectTurn, locked: boolean): Promise<unknown>;
  calibrate(turn: DialectTurn, point: "zero" | "span", channel?: number): Promise<true>;
}

/** Throws `BAD_CONFIG` unless the unit says that it is the model. */
export type NameCheck = (ask: <T>(call: Call<T>) => Promise<T>, subject: Text) => Promise<void>;

/** How one model says things on the wire. What it cannot do is absent. */
export interface Dialect {
  readonly digital?: Digital;
  readonly sample?: (turn: DialectTurn) => Promise<Sample>;
  readonly latches?: Latches;
  readonly counters?: Counters;
  /** Whether it has restarted since it was last asked. Asking clears the flag. */
  readonly resetFlag?: (turn: DialectTurn) => Promise<boolean>;
  readonly analogIn?: AnalogInputs;
  readonly coldJunction?: (turn: DialectTurn) => Promise<number>;
  /** Asks afresh each time: a value meant for another range would be a wrong output. */
  readonly analogOut?: (turn: DialectTurn, channels: readonly number[]) => Promise<AnalogOutput[]>;
  readonly alarms?: Alarms;
  readonly watchdog?: HostWatchdog;
  readonly storedValues?: ValueStore;
  readonly setup?: Setup;
  readonly diagnose?: (turn: DialectTurn) => Promise<Diagnosis>;
  readonly display?: (turn: DialectTurn, value: number) => Promise<true>;
  readonly calibration?: Calibration;
  readonly checkName?: NameCheck;
  readonly resync?: ResyncReads;
}
