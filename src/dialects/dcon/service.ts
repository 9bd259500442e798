import { channelCount } from "../../catalog/labels";
import { byVendor } from "../../catalog/lookup";
import { hex } from "../../protocol/address";
import { hexBits } from "../../protocol/bits";
import { order, query } from "../../protocol/dcon-request";
import { t } from "../../text";
import type { Calibration } from "../dialect";
import type { Diagnosis } from "../readings";
import type { DialectTurn } from "../turn";
import { formatFixed } from "./analog-fields";

export function diagnoseInputs(turn: DialectTurn): Promise<Diagnosis> {
  const { model } = turn;
  const what = t`diagnose its inputs`;
  const style = byVendor(model, turn.subject, t`the meaning of its diagnosis`, (vendor) => model.analogIn?.diagnosis?.[vendor] ?? null);
  const fromMask = (mask: string): Diagnosis => ({ ok: mask === "00", faults: hexBits(mask, channelCount(model, "analogIn")) });
  const fromDigit = (digit: string): Diagnosis => ({ ok: (digit === "1") === (style === "one-is-normal") });
  return turn.dcon(style === "fault-mask" ? query("$B", what, /^([0-9A-F]{2})$/, fromMask) : query("$B", what, /^([01])$/, fromDigit));
}

export function showValue(turn: DialectTurn, value: number): Promise<true> {
  const whyRefused = t`First set its display to show what is sent (ledControl "host")`;
  return turn.dcon(order(`$Z${formatFixed(value, 5, 1)}`, t`show ${value}`, { whyRefused }));
}

export const CHANNEL_CALIBRATION: Calibration = {
  perChannel: true,
  calibrate(turn, point, channel) {
    const [text, what] = point === "zero" ? ["$1", t`calibrate zero`] : ["$0", t`calibrate the span`];
    return turn.dcon(order(channel === undefined ? text : `${text}C${hex(channel, 1)}`, what, { effect: "once" }));
  },
};

export const LOCKED_CALIBRATION: Calibration = {
  ...CHANNEL_CALIBRATION,
  perChannel: false,
  lock: (turn, locked) => turn.dcon(locked ? order("~E0", t`lock calibration`) : order("~E1", t`unlock calibration`)),
};
