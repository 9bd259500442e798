import { parseList, parseText } from "../../src/values";
import { boolean, defaultsTo, operations, structure } from "../common/fields/rule";

export const OPERATION = operations(["read", "write"]);
/** No name stands for all points, so an empty variable is refused. */
export const NAMES = structure("names", (value, field) => parseList(value, field, parseText), "rows", defaultsTo([]));
export const WRITE_IF_DIFFERENT = boolean("writeIfDifferent", defaultsTo(false));
