import { oneOf, operations } from "../common/fields/rule";

export const OPERATION = operations(["read", "clear", "set-total"]);
export const VALUE = oneOf("value", ["count", "total", "delta", "rate"]);
