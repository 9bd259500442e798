import { operations } from "../common/fields/rule";

export const OPERATION = operations([
  "identify",
  "configure",
  "reset-status",
  "diagnose",
  "display",
  "calibrate-zero",
  "calibrate-span",
  "statistics",
  "backup",
  "verify",
  "restore",
]);
