import type { BusSettings, Turn } from "../../bus";
import type { Model } from "../../catalog/types";
import type { RawValues, Span } from "../../maps/types";
import { readBits, readWords, type Call } from "../../protocol/modbus-request";
import type { Request } from "../../protocol/request";
import { suitedTo } from "../capabilities";
import { unitRequest } from "./cells";

/** How the bus is to treat a silence. */
export type Manner = Pick<Request, "oneTry" | "decisive">;

function callFor({ table, start, count }: Span): Call<RawValues> {
  if (table === "coil" || table === "discrete") return readBits(table === "coil" ? 1 : 2, start, count);
  // As a fence, a shorter read could split a value, and an answer to it would pass the unit off as one that answers any fence.
  return { ...readWords(table === "holding" ? 3 : 4, start, count), shorter: undefined };
}

export function readSpan(turn: Turn, unit: number, settings: BusSettings, span: Span, manner: Manner, model?: Model): Promise<RawValues> {
  return turn.ask({ ...unitRequest(unit, settings, suitedTo(model, callFor(span))), ...manner, mayBeIgnored: true });
}
