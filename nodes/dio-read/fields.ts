import { boolean, defaultsTo, oneOf, operations } from "../common/fields/rule";

export const OPERATION = operations(["read", "sample", "read-sample"]);
export const SOURCE = oneOf("source", ["both", "inputs", "outputs"]);
export const INVERT = boolean("invert", defaultsTo(false));
