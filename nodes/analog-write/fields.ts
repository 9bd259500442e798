import { operations } from "../common/fields/rule";

export const OPERATION = operations(["write", "read"]);
