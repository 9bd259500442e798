import { choice, flag } from "../common/editor/fields/choice";
import { register } from "../common/editor/register";
import { NUMBERING, ORDER } from "../common/fields/modbus";
import { freeText } from "../common/fields/rule";
import { pointsBox } from "./editor/points-box";
import { validRows } from "./editor/row-problems";
import { MAP_TYPE, rowsIn } from "./editor/saved-map";
import { MAX_COUNT, MAX_GAP, OFFS_FIRST, PAUSE, POINTS, WRITE_MULTIPLE } from "./fields";

register(
  {
    type: MAP_TYPE,
    fields: {
      name: { rule: freeText("name") },
      numbering: choice(NUMBERING, { strings: "choice.numbering" }),
      order: choice(ORDER, { strings: "choice.order" }),
      points: { rule: POINTS, control: pointsBox, check: validRows },
      maxGap: { rule: MAX_GAP },
      maxCount: { rule: MAX_COUNT },
      pause: { rule: PAUSE },
      writeMultiple: flag(WRITE_MULTIPLE),
      offsFirst: { ...flag(OFFS_FIRST), initial: true },
    },
    label: (draft, t) => t("node.label", { points: rowsIn(draft.get("points"))?.length ?? "?" }),
  },
  { category: "config" },
);
