import { byVendor } from "../catalog/lookup";
import { fullScale, rangeOf, showType, type Range } from "../catalog/ranges";
import type { Model, Vendor } from "../catalog/types";
import { DconError } from "../errors";
import { t } from "../text";
import { subjectOf, type AtStation } from "./turn";

/** The range of `type` for each vendor that the model may be from and that has the type. */
export function candidateRanges(at: AtStation, model: Model, type: string): [Range, ...Range[]] {
  const [first, ...others] = model.vendors.flatMap((vendor) => rangeOf(type, vendor) ?? []);
  if (!first)
    throw new DconError("UNSUPPORTED", t`${subjectOf(at, model)} is set to the unknown type ${type}. Set another with a module node`);
  return [first, ...others];
}

/** The range for converting hex and percent, where the wrong vendor's table would give a wrong value. */
export function scalingRange(at: AtStation, model: Model, type: string): Range {
  const [range, ...others] = candidateRanges(at, model, type);
  if (others.every((other) => fullScale(other) === fullScale(range))) return range;
  const vendors = model.vendors.filter((vendor) => rangeOf(type, vendor));
  const what = t`the full scale of type ${showType(type)} in hex and percent format`;
  return byVendor({ ...model, vendors }, subjectOf(at, model), what, (vendor: Vendor) => rangeOf(type, vendor) ?? range);
}
