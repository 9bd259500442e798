import type { Profile } from "../../bus";
import type { Model } from "../../catalog/types";
import type { RawValues, Span } from "../../maps/types";
import { readBits, readWords, type Call } from "../../protocol/modbus-request";
import type { Request } from "../../protocol/request";
import { suitedTo } from "../capabilities";
import { unitRequest } from "./cells";

function callFor({ table, start, count }: Span): Call<RawValues> {
  if (table === "coil" || table === "discrete") return readBits(table === "coil" ? 1 : 2, start, count);
  // A shorter read of the same registers is no resync read here, as it could split a value, which some units do not take.
  return { ...readWords(table === "holding" ? 3 : 4, start, count), shorter: undefined };
}

export function spanRequest(unit: number, profile: Pick<Profile, "atMostOnce">, span: Span, model?: Model): Request<RawValues> {
  return unitRequest(unit, profile, suitedTo(model, callFor(span)));
}
