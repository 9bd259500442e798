import { libraryDevice } from "../../src/maps/library";
import { toBoolean, type Draft } from "../common/editor/draft";
import { choice, flag } from "../common/editor/fields/choice";
import { register } from "../common/editor/register";
import { NUMBERING, ORDER } from "../common/fields/modbus";
import { freeText } from "../common/fields/rule";
import { libraryField } from "./editor/library-field";
import { pointsBox } from "./editor/points-box";
import { hasBits } from "./editor/row-cells";
import { remarkOnExponents, validRows } from "./editor/row-problems";
import { MAP_TYPE, rowsIn, say } from "./editor/saved-map";
import { BIT_WRITES, MAX_COUNT, MAX_GAP, OFFS_FIRST, PAUSE, POINTS, WRITE_MULTIPLE } from "./fields";

/** Ticking the box lets flows write bits that were marked writable to no effect, so the dialog says how many there are. */
function markedBits(draft: Draft): string {
  const rows = rowsIn(draft.get("points"))?.filter((row) => hasBits(row) && toBoolean(row.writable) === true).length;
  return rows && !draft.mayBeOn("bitWrites") ? say("hint.markedBits", { rows }) : "";
}

register(
  {
    type: MAP_TYPE,
    fields: {
      name: { rule: freeText("name") },
      library: libraryField,
      numbering: choice(NUMBERING, { strings: "choice.numbering" }),
      order: choice(ORDER, { strings: "choice.order" }),
      points: { rule: POINTS, control: pointsBox, check: validRows, remark: remarkOnExponents },
      maxGap: { rule: MAX_GAP },
      maxCount: { rule: MAX_COUNT },
      pause: { rule: PAUSE },
      writeMultiple: flag(WRITE_MULTIPLE),
      offsFirst: { ...flag(OFFS_FIRST), initial: true },
      bitWrites: { ...flag(BIT_WRITES), initial: true, hint: markedBits },
    },
    label: (draft, t) =>
      libraryDevice(draft.get("library"))?.title ?? t("node.label", { points: rowsIn(draft.get("points"))?.length ?? "?" }),
  },
  { category: "config" },
);
