import { byVendor, has } from "../../catalog/lookup";
import { hex } from "../../protocol/address";
import { toBits } from "../../protocol/bits";
import { order, query } from "../../protocol/dcon-request";
import { t } from "../../text";
import { input, parseQuantity } from "../../values";
import { formatFixed } from "../analog/fields";
import { checkOneChannel } from "../analog/write";
import { selectChannels, type Channel } from "../channels";
import { requireFeature, runUrgently, unsupported, type Got, type Handle } from "../../modules/handle";
import { ModuleTurn, subjectOf } from "../../modules/turn";

export interface Diagnosis {
  readonly ok: boolean;
  /** For each channel, where the module tells them apart. */
  readonly faults?: boolean[];
}

const DISPLAY_LIMIT = 19999;

export function diagnose(handle: Handle): Promise<Got<Diagnosis>> {
  const { module } = handle;
  const what = t`diagnose its inputs`;
  return handle.run("read", (model) => {
    const style = byVendor(
      model,
      subjectOf(module, model),
      t`the meaning of its diagnosis`,
      (vendor) => model.analogIn?.diagnosis?.[vendor] ?? null,
    );
    if (!style) throw unsupported(module, model, t`diagnosis`);
    const fromMask = (mask: string): Diagnosis => ({
      ok: mask === "00",
      faults: toBits(parseInt(mask, 16), model.analogIn?.channels ?? 0),
    });
    const fromDigit = (digit: string): Diagnosis => ({ ok: (digit === "1") === (style === "one-is-normal") });
    return (turn) =>
      turn.dcon(style === "fault-mask" ? query("$B", what, /^([0-9A-F]{2})$/, fromMask) : query("$B", what, /^([01])$/, fromDigit));
  });
}

export async function display(handle: Handle, payload: unknown): Promise<Got<true>> {
  const value = parseQuantity(payload, input("msg.payload"), -DISPLAY_LIMIT, DISPLAY_LIMIT);
  return handle.run("write", (model) => {
    requireFeature(handle.module, model, t`display`, "display");
    const whyRefused = t`First set its display to show what is sent (ledControl "host")`;
    return (turn) => turn.dcon(order(`$Z${formatFixed(value, 5, 1)}`, t`show ${value}`, { whyRefused }));
  });
}

/** Takes the signal now on the input for zero or for full scale. The lock is put back whatever happens. */
export async function calibrate(handle: Handle, point: "zero" | "span", channel: Channel): Promise<Got<true>> {
  const { module } = handle;
  const text = point === "zero" ? "$1" : "$0";
  const what = point === "zero" ? t`calibrate zero` : t`calibrate the span`;
  let lock: (() => Promise<unknown>) | undefined;
  try {
    return await handle.run("write", (model) => {
      requireFeature(module, model, t`calibration`, "calibration", "channel-calibration");
      if (has(model, "channel-calibration")) {
        const index = checkOneChannel(channel);
        selectChannels(module, model, "analogIn", channel);
        return (turn) => turn.dcon(order(`${text}C${hex(index, 1)}`, what, { effect: "once" }));
      }
      return async (turn) => {
        await turn.verify();
        lock = () => runUrgently(module, (turn) => new ModuleTurn(module, turn, model, true).dcon(order("~E0", t`lock calibration`)));
        await turn.dcon(order("~E1", t`unlock calibration`));
        return turn.dcon(order(text, what, { effect: "once" }));
      };
    });
  } finally {
    await lock?.();
  }
}
