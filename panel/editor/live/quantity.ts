import type { Quantity } from "../../contract";
import { say } from "../ui";

/** A bare number would be taken to have the unit of its neighbours. */
export function showMeasured({ value, unit }: Quantity): string {
  return `${Number(value.toPrecision(6))} ${unit ?? `(${say("live.noUnit")})`}`;
}
