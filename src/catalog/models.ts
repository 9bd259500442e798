import type { ModelRow } from "./types";
import { VENDORS } from "./vendors";
import { ADAM_MODBUS } from "./vendors/adam-modbus";
import { M_7000 } from "./vendors/m-7000";
import { SERIES_7000 } from "./vendors/series-7000";

export const MODELS: readonly ModelRow[] = [...SERIES_7000, ...Object.values(VENDORS).flatMap((vendor) => vendor.models)];

/** Modules that can speak DCON too, set to Modbus. Their names must match exactly: no prefix is taken off, and no suffix is dropped. */
export const MODBUS_MODES: readonly ModelRow[] = [...M_7000, ...ADAM_MODBUS];
