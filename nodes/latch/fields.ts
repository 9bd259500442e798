import { LEVELS } from "../../src/dialects/readings";
import { oneOf, operations } from "../common/fields/rule";

export const OPERATION = operations(["read", "read-and-clear", "clear"]);
export const LEVEL = oneOf("level", LEVELS);
