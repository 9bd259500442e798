// A signal is a module's channel or a map's point, described alike. The editor uses this file too.
import { channelLabels, type ChannelKind } from "../catalog/labels";
import type { Model } from "../catalog/types";
import { scaled } from "../maps/decode";
import { packedRange } from "../maps/packing";
import type { NumberPoint, Point, Range } from "../maps/types";
import { integerRange, isInteger } from "../protocol/register-data";

export interface Signal {
  /** The channel's label or the point's name, before any renaming. */
  readonly label: string;
  readonly type: "boolean" | "number" | "text";
  /** Absent for a point. */
  readonly kind?: ChannelKind;
  readonly unit: string | null;
  readonly readable: boolean;
  /** The device takes writes to it. Whether a command may is the user's choice. */
  readonly settable: boolean;
  /** The numbers that it can be set to, and the least difference between two, where these are known. */
  readonly range?: Range;
  readonly step?: number;
  readonly texts?: ReadonlyMap<number, string>;
}

/** Counters are those of a counter module. To read the counts of digital inputs too would take a request for each. */
const KINDS: readonly ChannelKind[] = ["inputs", "outputs", "analogIn", "analogOut", "counters"];

function channelSignal(kind: ChannelKind, label: string): Signal {
  const type = kind === "inputs" || kind === "outputs" ? "boolean" : "number";
  return { label, type, kind, unit: null, readable: true, settable: kind === "outputs" || kind === "analogOut" };
}

/** Units and ranges depend on the module's settings, so only a reading has those. */
export function signalsOfModel(model: Model): Signal[] {
  return KINDS.flatMap((kind) => channelLabels(model, kind).map((label) => channelSignal(kind, label)));
}

/** The point's `min` and `max`, within what its type can hold. */
function rangeOf(point: NumberPoint): Range {
  const { packing, format, exponent, limits = { min: -Infinity, max: Infinity } } = point;
  if (exponent || !isInteger(format.dataType)) return limits;
  const ends = (packing ? packedRange(packing) : integerRange(format)).map((raw) => Number(scaled(point, String(raw))));
  return { min: Math.max(limits.min, Math.min(...ends)), max: Math.min(limits.max, Math.max(...ends)) };
}

export function pointSignal(point: Point): Signal {
  const { name: label, unit, readable, writable: settable, texts } = point;
  const common = { label, unit: unit || null, readable, settable };
  if (point.kind !== "number") return { ...common, type: point.kind === "text" ? "text" : "boolean" };
  const hasSteps = isInteger(point.format.dataType) && !point.exponent;
  return { ...common, type: "number", texts, range: rangeOf(point), step: hasSteps ? Math.abs(point.scale) : undefined };
}
