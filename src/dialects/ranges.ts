import { byVendor } from "../catalog/lookup";
import { fullScale, rangeOf, rangesOf, showType } from "../catalog/ranges";
import type { Model, Range } from "../catalog/types";
import { DconError } from "../errors";
import { t } from "../text";
import type { Layout } from "./readings";
import { subjectOf, type AtStation, type DialectTurn } from "./turn";

/** Every range that `type` may mean on the model. Throws if there is none, since an output or a limit cannot be set without one. */
export function candidateRanges(at: AtStation, model: Model, type: string): [Range, ...Range[]] {
  const [first, ...others] = rangesOf(model, type);
  if (!first)
    throw new DconError("UNSUPPORTED", t`${subjectOf(at, model)} is set to the unknown type ${type}. Set another with a module node`);
  return [first, ...others];
}

/**
 * The ranges that a channel's type code may mean. The models with type tables of their own all have a type for each channel. So for a
 * module with one type for all channels, the vendors' usual tables come first.
 */
function meaningsOf(model: Model, { types, byChannel }: Layout, channel: number): readonly Range[] {
  const type = types[channel] ?? "";
  if (byChannel) return rangesOf(model, type);
  const usual = model.vendors.flatMap((vendor) => rangeOf(model, type, vendor) ?? []);
  return usual.length > 0 ? usual : rangesOf(model, type).filter(({ sensor }) => sensor);
}

export function unitOf(model: Model, layout: Layout, channel: number): string | null {
  const [first, ...others] = meaningsOf(model, layout, channel);
  return first && others.every(({ unit }) => unit === first.unit) ? first.unit : null;
}

/**
 * The range with which to convert a hex or percent reading, or undefined if that is not certain. If all channels share a type whose
 * range depends on the vendor, no channel can be read, so this throws an error that says which model to choose.
 */
export function scalingRange({ model, subject }: DialectTurn, layout: Layout, channel: number): Range | undefined {
  const ranges = meaningsOf(model, layout, channel);
  const [first] = ranges;
  if (!first || ranges.some(({ engineeringOnly }) => engineeringOnly)) return undefined;
  if (ranges.every((range) => fullScale(range) === fullScale(first) && range.unit === first.unit)) return first;
  if (layout.byChannel) return undefined;
  const type = layout.types[channel] ?? "";
  const vendors = model.vendors.filter((vendor) => rangeOf(model, type, vendor));
  const what = t`the full scale of type ${showType(model, type)} in hex and percent format`;
  return byVendor({ ...model, vendors }, subject, what, (vendor) => rangeOf(model, type, vendor));
}
