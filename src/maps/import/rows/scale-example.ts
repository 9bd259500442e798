// The row with which the dialog asks what the list's scales mean.
import { DconError } from "../../../errors";
import { scaled } from "../../decode";
import { EXAMPLE_RAW, SCALE_MEANINGS, type ImportedPoint, type ScaleExample, type ScaleMeaning } from "../contract";
import { RowCells, type Notes } from "./cells";
import { isNumber } from "./details";
import { draftOf } from "./point";
import { bareScaleOf } from "./scale-column";
import { hasUnclearScale } from "./scaling";

const NO_NOTES: Notes = { changed: () => undefined, check: () => undefined, unknown: () => undefined };

function numberPointOf({ section, habits, row, options }: RowCells, scaleMeans: ScaleMeaning): ImportedPoint | undefined {
  try {
    const { point } = draftOf(new RowCells(section, habits, row, { ...options, scaleMeans }), NO_NOTES);
    return isNumber(point) ? point : undefined;
  } catch (error) {
    if (error instanceof DconError) return undefined;
    throw error;
  }
}

function valueOf({ scale = 1, offset = 0, dataType }: ImportedPoint): number | string {
  return scaled({ scale, offset, format: { dataType: dataType?.startsWith("float") ? "float64" : "int64", order: "ABCD" } }, EXAMPLE_RAW);
}

/** Nothing if the row is left out whatever its scale means, or if the meaning does not change its value. */
function workOut(cells: RowCells): ScaleExample | undefined {
  const points = SCALE_MEANINGS.map((scaleMeans) => numberPointOf(cells, scaleMeans));
  const point = points.find(Boolean);
  const [multiply = null, divide = null, power = null] = points.map((each) => each && valueOf(each));
  if (!point || (multiply === divide && divide === power)) return undefined;
  const kind = cells.section.columns.scale ? "scale" : "unit";
  return {
    unclear: hasUnclearScale(cells),
    line: cells.row.line,
    name: point.name,
    heading: cells.heading(kind),
    scale: /^[-\d.,]+$/.test(cells.text(kind)) ? cells.text(kind) : String(bareScaleOf(cells.section, cells.row)),
    unit: point.unit ?? "",
    raw: EXAMPLE_RAW,
    values: { multiply, divide, "power-of-ten": power },
  };
}

/** Takes an unclear row if there is one, and if possible one whose scale is 10, which is the easiest to follow, or else not 1. */
export function scaleExampleOf(rows: readonly RowCells[]): ScaleExample | undefined {
  const scaleOf = ({ section, row }: RowCells): number => bareScaleOf(section, row) ?? 0;
  const scaling = rows.filter((cells) => ![0, 1].includes(scaleOf(cells)));
  const unclear = scaling.filter(hasUnclearScale);
  for (const cells of new Set([
    ...unclear.filter((each) => scaleOf(each) === 10),
    ...unclear,
    ...rows.filter(hasUnclearScale),
    ...scaling,
  ])) {
    const example = workOut(cells);
    if (example) return example;
  }
  return undefined;
}
