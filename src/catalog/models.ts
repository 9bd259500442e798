import type { ModelRow } from "./types";
import { VENDORS } from "./vendors";
import { SERIES_7000 } from "./vendors/series-7000";

export const MODELS: readonly ModelRow[] = [...SERIES_7000, ...Object.values(VENDORS).flatMap((vendor) => vendor.models)];
