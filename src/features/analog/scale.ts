// Turns what an input measures into what its transmitter means, and gives no value for a signal that cannot be the transmitter's.
// A level of 4–20 mA, scaled to 0–100 %, reads 0 mA when its loop breaks. Without a guard that is -25 %, and a pump would fill on.
import { rangesOf } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import type { Quality } from "../../dialects/readings";
import type { AnalogReading } from "./read";
import { isCurrentLoop, LOOP_GUARD, type Scale } from "./scale-rows";

export interface ScaledValue extends Omit<AnalogReading, "quality"> {
  readonly quality: Quality | "wrong-unit";
  /** Present if the channel's scale has refused the reading: that reading, and the row with the guard that applied. */
  readonly refused?: { readonly reading: AnalogReading; readonly scale: Scale };
}

export function scaleFor(scales: readonly Scale[], channel: number): Scale | undefined {
  return scales.find((scale) => scale.channel === channel) ?? scales.find((scale) => scale.channel === "all");
}

/** Whether a row of 4–20 mA is given a current that no working loop carries. */
export function isBrokenLoop(scale: Scale, { unit, value }: AnalogReading): boolean {
  return isCurrentLoop(scale) && unit === LOOP_GUARD.inUnit && value !== null && value < LOOP_GUARD.validMin;
}

/** A range of 4–20 mA in hex format ends at 4 mA, so a broken loop reads as its bottom. */
function isAtBottom(model: Model, { quality, value, type }: AnalogReading): boolean {
  return quality === "at-limit" && value !== null && rangesOf(model, type).some(({ low }) => value <= low);
}

/** The quality with which the scale refuses this reading, or undefined if it does not refuse it. */
function objectionTo(reading: AnalogReading, { inUnit, validMin, validMax }: Scale, model: Model): ScaledValue["quality"] | undefined {
  const { value, quality, unit } = reading;
  if (quality === "disabled" || quality === "unknown-type") return undefined;
  if (inUnit !== undefined && unit !== inUnit) return "wrong-unit";
  if (value === null) return undefined;
  if (validMin !== undefined && (value < validMin || isAtBottom(model, reading))) return "under-range";
  return validMax !== undefined && value > validMax ? "over-range" : undefined;
}

/** With `guardsLoops`, a row of 4–20 that has no `validMin` is valid from 3.6 on an input that measures mA. */
export function applyScale(row: Scale | undefined, reading: AnalogReading, model: Model, guardsLoops: boolean): ScaledValue {
  if (!row) return reading;
  const implied = guardsLoops && isCurrentLoop(row) && row.validMin === undefined && reading.unit === LOOP_GUARD.inUnit;
  const scale = implied ? { ...row, validMin: LOOP_GUARD.validMin } : row;
  const { inMin, inMax, outMin, outMax, unit } = scale;
  const quality = objectionTo(reading, scale, model);
  if (quality) return { ...reading, unit, value: null, quality, refused: { reading, scale } };
  if (reading.value === null) return { ...reading, unit };
  const value = outMin + ((reading.value - inMin) * (outMax - outMin)) / (inMax - inMin);
  // Twelve digits are far more than any module gives. Rounding to them drops floating-point error, and adding 0 turns -0 into 0.
  return { ...reading, unit, value: Number(value.toPrecision(12)) + 0 };
}
