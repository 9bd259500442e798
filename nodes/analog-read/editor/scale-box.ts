// The list of scaling rows: its controls, its checks, and the offer of a guard for rows that were saved without one.
import { isCurrentLoop, LOOP_GUARD, type Scale } from "../../../src/features/analog/scale-rows";
import { isBlank, isRecord } from "../../../src/values";
import { firstReason, unless } from "../../common/editor/checks";
import type { Item } from "../../common/editor/controls/list";
import { isEnv, toInteger, toWord, type Draft } from "../../common/editor/draft";
import { aChannel, allOption, channelOptions } from "../../common/editor/fields/channel";
import { cutsOwnSpan, LOOP_ROW, reasonAgainstRow, rowsOf, scaleIn, scaleRows } from "../../common/editor/fields/scale-rows";
import { translatorFor } from "../../common/editor/red";
import type { Check, Control, FieldSpec } from "../../common/editor/spec";
import { SCALE } from "../fields";

const t = translatorFor("dcon-analog-read");

const rowsBox = scaleRows(
  (draft) => [allOption(), ...channelOptions("analogIn", draft)],
  (rows, draft) => {
    let channel = toInteger(draft.get("channel")) ?? 0;
    while (rows.some((row) => toInteger(row.channel) === channel)) channel++;
    return { channel, ...LOOP_ROW };
  },
);

function lacksGuard(row: Item): boolean {
  const scale = scaleIn(row);
  return scale !== undefined && isCurrentLoop(scale) && scale.validMin === undefined && (scale.inUnit ?? "mA") === "mA";
}

/** The rows that hold for the channels that the node reads. */
export function scalesInUse(draft: Draft): Scale[] {
  const channel = toInteger(draft.get("channel"));
  const scales = rowsOf(draft.get("scale")).flatMap((row) => scaleIn(row) ?? []);
  return scales.filter((scale) => channel === undefined || scale.channel === channel || scale.channel === "all");
}

const scaleBox: Control = (element, saved, context) => {
  const list = rowsBox(element, saved, context);
  const input = (index: number, key: string): JQuery => element.find(`[data-column=${key}]`).eq(index).find("select, input").first();

  const offer = $('<div class="dcon-offer">').appendTo(element.closest(".form-row"));
  $('<button type="button" class="red-ui-button" data-action="guard">')
    .text(t("node.scale.addGuard"))
    .appendTo(offer)
    .on("click", () => {
      for (const [index, row] of rowsOf(list.read()).entries()) {
        if (!lacksGuard(row)) continue;
        for (const [key, value] of Object.entries(LOOP_GUARD)) if (isBlank(row[key])) input(index, key).val(String(value));
      }
      element.trigger("change");
    });

  // A single row is the sensor's, so it moves with the node to another channel. Bound before the dialog's own handler.
  let channel: number | undefined;
  element.closest("form").on("input change", () => {
    const [before, now] = [channel, toInteger(context.draft().get("channel"))];
    const [row, another] = rowsOf(list.read());
    channel = now ?? channel;
    if (now !== undefined && before !== undefined && !another && toInteger(row?.channel) === before) input(0, "channel").val(String(now));
  });

  return {
    read: list.read,
    update(draft) {
      list.update?.(draft);
      offer.toggle(rowsOf(list.read()).some(lacksGuard));
    },
  };
};

/** Says what is wrong with a row more exactly than the field's rule, which has the last word. */
const aScale: Check = (value, draft) => {
  if (!Array.isArray(value) || !value.every(isRecord)) return unless(false, "list");
  const reasons = value.flatMap((row) => [
    toWord(row.channel) === "all" ? undefined : firstReason(row.channel, draft, aChannel("analogIn")),
    reasonAgainstRow(row, draft),
  ]);
  return (
    reasons.find(Boolean) ??
    unless(new Set(value.map((row) => toInteger(row.channel) ?? toWord(row.channel))).size === value.length, "sameChannel")
  );
};

function remarkOn(draft: Draft): string | undefined {
  const rows = rowsOf(draft.get("scale"));
  const channel = toInteger(draft.get("channel"));
  const mayHold = (row: Item): boolean => isEnv(row.channel) || toWord(row.channel) === "all" || toInteger(row.channel) === channel;
  if (channel !== undefined && rows.length > 0 && !rows.some(mayHold)) return t("node.scale.noRow", { channel });
  if (scalesInUse(draft).some(cutsOwnSpan)) return t("node.scale.cutsSpan");
  const unguarded = rows.filter(lacksGuard);
  if (unguarded.length > 0 && !draft.is("onFault", "error")) return t("node.scale.noGuard");
  return unguarded.some((row) => isBlank(row.inUnit)) ? t("node.scale.noUnitGuard") : undefined;
}

export const scaleField: FieldSpec = { rule: SCALE, control: scaleBox, check: aScale, remark: remarkOn };
