import { has } from "../../catalog/lookup";
import type { Model, Vendor } from "../../catalog/types";

/** What stands in an analog field when there is no measurement. */
export interface Markers {
  readonly open: string;
  readonly over: string;
  readonly under: string;
}

/** Where the vendors' firmware differs in what it says. Each form is one that the vendor's manual shows. */
export interface Dialect {
  readonly firmware: string;
  /** `!AA00103` rather than `>00103`. */
  readonly addressInCount: boolean;
  /** `!AAFFFF00` rather than `!FFFF00`. */
  readonly addressInLatch: boolean;
  /** `?AA` rather than `?` for a bad output write. */
  readonly addressInRefusal: boolean;
  /** In INIT mode `$002` is answered with the stored address. */
  readonly revealsAddress: boolean;
  /** `~AA2` gives `!AAEVV` rather than `!AAVV`. */
  readonly showsArmed: boolean;
  /** `~AA0` sets bit 7 while the watchdog is armed. The R4060's manual has it; that of the I-7000 digital modules (B1.2) does not. */
  readonly armedBit: boolean;
  /** The `BB` that `#AABBDD` may have. */
  readonly outputGroups: RegExp;
  /** The module takes `@AA` and `@AA(data)` even if the catalog avoids them, and the data may have a leading zero. */
  readonly lenientAt: boolean;
  /** Bits that are always set in `$AA4`'s data. */
  readonly sampleFill: number;
  /** It is silent for so long after a `%`. */
  readonly busyAfterConfigureMs: number;
  /** What `$AA2` gives where each channel has a type of its own; if absent, the first channel's type. */
  readonly placeholderType?: string;
  /** What lowers a 32-bit counter's overflow flag: `$AA6N` or `$AA7N`. */
  readonly overflowClearedBy: "clear" | "read";
  readonly markers: Markers;
  readonly rtdMarkers?: Markers;
  readonly hexMarkers: Markers;
}

const I_7000: Dialect = {
  firmware: "A2.0",
  addressInCount: true,
  addressInLatch: false,
  addressInRefusal: false,
  revealsAddress: true,
  showsArmed: true,
  armedBit: false,
  outputGroups: /0[0AB]|[1AB][0-7]/,
  lenientAt: false,
  sampleFill: 0,
  busyAfterConfigureMs: 0,
  overflowClearedBy: "clear",
  markers: { open: "+9999.9", over: "+9999.9", under: "-9999.9" },
  rtdMarkers: { open: "+9999", over: "+9999", under: "-0000" },
  hexMarkers: { open: "7FFF", over: "7FFF", under: "8000" },
};

const DIALECTS: Partial<Record<Vendor, Partial<Dialect>>> = {
  "link-max": { firmware: "070920", addressInCount: false, addressInLatch: true, markers: { ...I_7000.markers, open: "+8888.8" } },
  "icp-das": { placeholderType: "00" },
  icdam: { firmware: "040101", showsArmed: false },
  r4000: { firmware: "AABA5", armedBit: true, lenientAt: true, sampleFill: 0x00f0 },
  adam: {
    firmware: "A1.0",
    addressInRefusal: true,
    revealsAddress: false,
    outputGroups: /00|1[0-7]/,
    busyAfterConfigureMs: 7000,
    placeholderType: "00",
    overflowClearedBy: "read",
    markers: { open: "+888888", over: "+999999", under: "-0000" },
    rtdMarkers: undefined,
    hexMarkers: { open: "FFFF", over: "FFFF", under: "0000" },
  },
};

export function dialectOf(vendor: Vendor, model: Model): Dialect {
  const dialect = { ...I_7000, ...DIALECTS[vendor] };
  if (vendor !== "adam" || !has(model, "channel-types")) return dialect;
  // No source says which ADAM gives which under-range marker; this split lets a host meet both. A 4117 may give a real type.
  const placeholderType = model.name === "4117" ? undefined : dialect.placeholderType;
  return { ...dialect, markers: { ...dialect.markers, under: "-000000" }, placeholderType };
}
