import { t } from "../../src/text";
import { refuse, type Field } from "../../src/values";
import { boolean, defaultsTo, harmlessDefault, structure, text } from "../common/fields/rule";

const MOST_UNITS = 256;

function parseRows(value: unknown, field: Field): unknown[] {
  if (!Array.isArray(value) || value.length > MOST_UNITS) throw refuse(field, value, t`an array of at most ${MOST_UNITS} values`);
  return value;
}

/** Each row is read by itself later, with `UNIT` and the two rules below. */
export const UNITS = structure("units", parseRows, "list", defaultsTo([]));
export const DEVICE = text("address", "required");
export const WRITABLE = boolean("writable", harmlessDefault(false));
export const ROW_KEYS = ["unit", "address", "writable"] as const;
