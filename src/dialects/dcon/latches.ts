import { has } from "../../catalog/lookup";
import type { DigitalSpec } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { showBits, toBits, toMask } from "../../protocol/bits";
import { order } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { Latches } from "../dialect";
import { decodeState } from "./digital-state";

export function dconLatches(spec: DigitalSpec): Latches {
  return {
    read: (turn, level) =>
      turn.dcon<number>({
        text: level === "high" ? "$L1" : "$L0",
        what: level === "high" ? t`read the high latches` : t`read the low latches`,
        parse(reply, address) {
          const [, from, data] = /^! ?([0-9A-F]{2})?([0-9A-F]{4})00$/.exec(reply) ?? [];
          // From an R4060 the form with an address is always a report.
          const mine = from === undefined || (!has(turn.model, "remote") && from === hex(address));
          return data !== undefined && mine ? toMask(decodeState(spec, data).inputs) : undefined;
        },
        describe: (mask) => t`latched ${showBits(toBits(mask, spec.inputs))}`,
      }),
    clear: (turn) => turn.dcon(order("$C", t`clear the latches`, { effect: "once" })),
  };
}
