import type { Protocol } from "../protocol/address";

export type Vendor = "link-max" | "icdam" | "icp-das" | "adam" | "r4000" | "lw";

export interface Range {
  readonly low: number;
  readonly high: number;
  readonly unit: "mV" | "V" | "mA" | "°C";
  /** A thermocouple's letter (or `L DIN`), or a resistance sensor such as `Pt100`. */
  readonly sensor?: string;
  /** Hex and percent run from `low` to `high`, not from zero to full scale. */
  readonly unsigned?: true;
  /** Percent and hex have no scaling that can be trusted. */
  readonly engineeringOnly?: true;
}

/** By type code. */
export type RangeTable = Readonly<Record<string, Range>>;

/** What a model can do beyond reading and writing its channels. */
export type Feature =
  | "name" // $AAM
  | "rename" // ~AAO
  | "reset-status" // $AA5
  | "sample" // #**, $AA4
  | "counter" // #AAN, $AACN
  | "event-counter" // @AARE, @AACE
  | "latch" // $AALS, $AAC
  | "pulse-inputs" // see CoilMap
  | "lw-registers" // the M7244's identity, line settings and pulse times
  | "watchdog" // ~**, ~AA0 to ~AA3
  | "armed-bit" // bit 7 of ~AA0 tells whether the watchdog is enabled
  | "alarm" // @AAEAT, @AAHI, @AALO and kin
  | "reports" // sends its state unasked
  | "remote" // #AAM, #AAR, #AAT
  | "channel-mask" // $AA5VV, $AA6
  | "channel-types" // $AA7CiRrr, $AA8Ci
  | "cold-junction" // $AA3, $AA9
  | "filter" // bit 7 of the format byte
  | "calibration" // $AA0, $AA1, behind ~AAEV
  | "channel-calibration" // $AA0Ci, $AA1Ci
  | "comm-watchdog" // $AAX, $AAY
  | "init-for-configure" // its manual asks for INIT mode for every %
  | "own-safety" // $AAX0, which this package does not drive
  | "display"; // $AA8, $AAZ

/** Where a Modbus model keeps its digital channels: the wire offset of the first of each kind. */
export interface CoilMap {
  readonly inputs?: number;
  /** The inputs are discrete inputs, not coils. */
  readonly discrete?: boolean;
  readonly outputs?: number;
  /** Set by a pulse on an input. They lie between the inputs and the outputs, so one request reads all three. */
  readonly pulseInputs?: number;
  readonly powerOn?: number;
  /** The holding registers at the same offsets are the same channels. */
  readonly alsoRegisters?: boolean;
  /** Outputs are written one at a time, with function 5. */
  readonly singleWrites?: boolean;
  /** The bytes of its coils come last one first. */
  readonly reversed?: boolean;
}

/** Where a Modbus model keeps its analog inputs. Settings are holding registers. */
export interface AnalogMap {
  /** The function that reads the values. */
  readonly table: 3 | 4;
  readonly values: number;
  /** The first register of the type codes. There is one for each channel with the feature `channel-types`, else one for all. */
  readonly types: number;
  /** The register with the mask of enabled channels. */
  readonly enabled: number;
  /** `span`: 0 to 65535 over the range. Otherwise a coil chooses: 0 is hex as in DCON, 1 a scaled engineering value. */
  readonly coding: "span" | { readonly formatCoil: number };
  /** The first of the fault bits, which are discrete inputs, one for each channel. A bit means out of range, or an open wire. */
  readonly faults?: number;
  /** The type codes for which the fault bits work; all if absent. */
  readonly faultTypes?: readonly string[];
}

/** The wire offsets of what a Modbus model has besides its digital channels. They are coils where nothing else is said. */
export interface ModbusMap {
  /** The holding register that tells the model, and what it holds. A suffix and two registers of firmware follow it. */
  readonly name?: { readonly register: number; readonly code: number };
  /** The first of four holding registers: two of firmware, then two of the name. What a model has there is not known. */
  readonly version?: number;
  readonly latches?: { readonly high: number; readonly low: number; readonly clear: number };
  /** An input register of 16 bits, and a coil that clears it, for each input. */
  readonly counters?: { readonly counts: number; readonly clear: number };
  /** The coil that is set after a restart. Reading clears it. */
  readonly restarted?: number;
  /** The coil that is set while the module's watchdog, which this package does not drive, has tripped. */
  readonly tripped?: number;
  readonly analog?: AnalogMap;
  /** A holding register. */
  readonly coldJunction?: number;
}

/** The label of the first terminal of each kind, such as `RL1`. The others count up from it. */
export interface FirstLabels {
  readonly inputs?: string;
  readonly outputs?: string;
}

export interface DigitalSpec {
  readonly inputs: number;
  readonly outputs: number;
  /** `at`: `@AA` and `#AABBDD`. `plain`: `$AA6` and `#AABBDD`. `alarm`: `@AADI` and `@AADO`. `coils`: Modbus. */
  readonly commands: "at" | "plain" | "alarm" | "coils";
  readonly coils?: CoilMap;
  /** The labels that each vendor's own documents show for this model. */
  readonly labels?: Partial<Record<Vendor, FirstLabels>>;
  /** The labels that are assumed where the documents show none; DI0 and DO0 if absent. */
  readonly assumedLabels?: FirstLabels;
}

/** What `$AAB` means: 1 is normal, 1 is an open wire, or a bit for each faulty channel. */
export type Diagnosis = "one-is-normal" | "one-is-open" | "fault-mask";

export interface AnalogInputSpec {
  readonly channels: number;
  /** It has only so many channels when wired differentially, and `@AAS` tells the wiring. */
  readonly differential?: number;
  /** The type codes that can be set. */
  readonly types: readonly string[];
  /** All three if absent. */
  readonly formats?: readonly ("engineering" | "percent" | "hex")[];
  /** Hex digits in the channel mask; 2 if absent. Single-ended wiring takes 6, whatever this says. */
  readonly maskDigits?: number;
  /** °C for each unit of `$AA9`, and the most units it takes. */
  readonly cjcOffset?: { readonly step: number; readonly limit: number };
  readonly diagnosis?: Partial<Record<Vendor, Diagnosis>>;
}

export interface AnalogOutputSpec {
  readonly channels: number;
  readonly types: readonly string[];
  /** `$AA2` gives type 3F, and `$AA9N` each channel's own. */
  readonly channelTypes?: true;
  /** Values are sent without a sign. */
  readonly unsigned?: true;
  /** The values for which a source gives a read command: `$AA8N`, `~AA4N`, `$AA7N`. A model with one channel leaves out the N. */
  readonly reads?: readonly ("present" | "safe" | "powerOn")[];
  /** What the present output can be stored as: `~AA5N`, `$AA4N`. */
  readonly stores?: readonly ("safe" | "powerOn")[];
}

/** 32-bit counters, which can measure frequency instead. */
export interface CounterSpec {
  readonly channels: 2;
  /** `@AAGN` reads a preset, and a clear goes to it. */
  readonly preset: boolean;
}

/** One row of the catalog. */
export interface ModelRow {
  readonly name: string;
  /** Other names for the same behaviour, such as the D variants with their lamps. */
  readonly aliases?: readonly string[];
  readonly vendors: readonly Vendor[];
  readonly protocol?: Protocol;
  readonly digital?: DigitalSpec;
  readonly analogIn?: AnalogInputSpec;
  readonly analogOut?: AnalogOutputSpec;
  readonly counters?: CounterSpec;
  readonly modbus?: ModbusMap;
  /** Its own type codes, which take the place of its vendor's whole table. */
  readonly ranges?: RangeTable;
  readonly features: readonly Feature[];
  /** Features that only one vendor's version has. `has` counts them as long as the model may be that vendor's. */
  readonly vendorFeatures?: Partial<Record<Vendor, readonly Feature[]>>;
  /** A plainer model gives the same name, and ignores the commands for this one's own settings. */
  readonly lookalike?: boolean;
  /** The longest name that `~AAO` takes; 6 if absent. */
  readonly nameLength?: number;
  /** `manual`: the model's own manual. `family`: notes on its family. `inferred`: from its neighbours. `user`: custom. */
  readonly source: "manual" | "family" | "inferred" | "user";
}

/** A row as a user or a module named it. `vendors` holds those it may still be from. */
export interface Model extends ModelRow {
  /** The name in full, with the vendor's prefix if one was given: `LM-7060D`. */
  readonly title: string;
  readonly protocol: Protocol;
  /** The name as given, if an unknown suffix was dropped from it. The module may then differ from this row. */
  readonly inexact?: string;
}

export interface VendorFacts {
  readonly title: string;
  /** Model name prefixes; the first is the one we print. */
  readonly prefixes: readonly string[];
  /** In hex format, the temperature codes that mean over and under range. */
  readonly hexFaults: readonly (readonly [over: number, under: number])[];
  /** The type codes of its analog inputs. */
  readonly ranges?: RangeTable;
  /** A module must be left alone for so long after a `%`. */
  readonly busyAfterConfigureMs?: number;
  /** The models that no other vendor sells. */
  readonly models: readonly ModelRow[];
}
