import type { AnalogOutputSpec } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { outputWrite } from "../../protocol/dcon-request";
import type { AnalogOutputs } from "../dialect";
import { formatFixed } from "./analog-fields";
import { readEngineeringType } from "./analog-layout";

export function dconAnalogOutputs({ channels }: AnalogOutputSpec): AnalogOutputs {
  return {
    readType: (turn) => readEngineeringType(turn, "UNSUPPORTED"),
    signed: channels > 1,
    write(turn, channel, value, what) {
      const data = formatFixed(value, 5, 2);
      return turn.dcon(outputWrite(channels === 1 ? `#${data.slice(1)}` : `#${hex(channel, 1)}${data}`, what));
    },
  };
}
