import { t } from "../../src/text";
import { isRecord, parseList, parseText, refuse, type Parser } from "../../src/values";
import { boolean, defaultsTo, operations, structure } from "../common/fields/rule";

export const OPERATION = operations(["read", "write"]);
/** No name stands for all points, so an empty variable is refused. */
export const NAMES = structure("names", (value, field) => parseList(value, field, parseText), "rows", defaultsTo([]));
export const WRITE_IF_DIFFERENT = boolean("writeIfDifferent", defaultsTo(false));

const parseValues: Parser<Record<string, unknown>> = (value, field) => {
  if (isRecord(value)) return value;
  throw refuse(field, value, t`an object of point names and their values`);
};
export const REST = structure("rest", parseValues, "rest", defaultsTo({}));
