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
  /** The model reverses the bytes of a write of several coils, so such a write reaches other outputs than those at its offsets. */
  readonly reordersLists?: boolean;
}

export interface Latches {
  /** Gives a mask of inputs. */
  read(turn: DialectTurn, level: Level): Promise<number>;
  /** Clears every channel and both levels at once. */
  clear(turn: DialectTurn): Promise<unknown>;
}

export interface Counters {
  read(turn: DialectTurn, channel: number): Promise<number>;
  /** Reads the counts of `channels` in one exchange. Gives undefined where an exchange for each takes less time on the line. */
  readTogether?(turn: DialectTurn, channels: readonly number[]): Promise<number[]> | undefined;
  clear(turn: DialectTurn, channel: number): Promise<unknown>;
  /** Reads each counter's preset and maximum. Absent for 16-bit counters, which start at 0 and cannot measure frequency. */
  readonly readSpans?: (turn: DialectTurn) => Promise<readonly CounterSpan[] | "frequency">;
  /** Whether it has passed the end of its span. Asking may clear the flag. */
  hasOverflowed?(turn: DialectTurn, channel: number): Promise<boolean>;
}

/** Gives the value of any channel that the read asked for. */
export type ValueAt = (channel: number) => AnalogValue;

/** A read of only some channels. Its replies do not show how many the module has. */
export interface AnalogShortcut {
  /** This is the usual way to read these channels, so no read of all channels has to confirm the layout first. */
  readonly standsAlone?: boolean;
  read(): Promise<ValueAt>;
}

export interface AnalogInputs {
  readLayout(turn: DialectTurn, before?: Layout): Promise<Layout>;
  /** Reads all channels. `confirmsLayout` is false if the reply has no value for a channel that the layout has as enabled. */
  readAll(turn: DialectTurn, layout: Layout, channels: readonly number[]): Promise<{ valueAt: ValueAt; confirmsLayout: boolean }>;
  /** A read of only `channels`, or undefined unless that takes less time on the line than `readAll`. */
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
  /** Reads the trip time and the flags. `ofTrip` are flags that have just shown a trip, and are used instead of reading them again. */
  read(turn: DialectTurn, ofTrip?: WatchdogFlags): Promise<{ status: WatchdogStatus; flags: WatchdogFlags }>;
  readFlags(turn: DialectTurn): Promise<WatchdogFlags>;
  /** Writes the module's EEPROM. */
  set(turn: DialectTurn, enabled: boolean, tripAfterMs: number): Promise<unknown>;
  reset(turn: DialectTurn): Promise<unknown>;
}

export interface ValueStore {
  readonly kinds: readonly StoredKind[];
  /** The module can only store what is on its outputs now, so `store` ignores the values in `wanted`. */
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

/** The commands with which one model does each thing. A member is absent if the model cannot do it. */
export interface Dialect {
  readonly digital?: Digital;
  readonly sample?: (turn: DialectTurn) => Promise<Sample>;
  readonly latches?: Latches;
  readonly counters?: Counters;
  /** Whether it has restarted since it was last asked. Asking clears the flag. */
  readonly resetFlag?: (turn: DialectTurn) => Promise<boolean>;
  readonly analogIn?: AnalogInputs;
  readonly coldJunction?: (turn: DialectTurn) => Promise<number>;
  /** Reads the outputs' types afresh each time, since a value for one range would be a wrong output in another. */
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
