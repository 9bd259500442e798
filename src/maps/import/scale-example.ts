// The row with which the dialog asks what the list's scales mean.
import { DconError } from "../../errors";
import { scaled } from "../decode";
import { cellOf, numberIn, type RowCells } from "./cells";
import { SCALE_MEANINGS, type ImportedPoint, type ImportOptions, type ScaleExample } from "./contract";
import { isNumber, pointOf } from "./point";
import { hasUnclearScale } from "./scale-column";

/** The example's raw value. Its digits differ, so that the user sees how far the decimal point has moved. */
const RAW = 524;

function numberPointOf(cells: RowCells, options: ImportOptions): ImportedPoint | undefined {
  try {
    const point = pointOf(cells, options, () => undefined);
    return isNumber(point) ? point : undefined;
  } catch (error) {
    if (error instanceof DconError) return undefined;
    throw error;
  }
}

function valueOf({ scale = 1, offset = 0, dataType = "uint16" }: ImportedPoint): number | string {
  return scaled({ scale, offset, format: { dataType, order: "ABCD" } }, RAW);
}

/** Nothing if the row is left out whatever its scale means. */
function workOut(cells: RowCells, options: ImportOptions): ScaleExample | undefined {
  const points = SCALE_MEANINGS.map((scaleMeans) => numberPointOf(cells, { ...options, scaleMeans }));
  const point = points.find(Boolean);
  if (!point) return undefined;
  const [multiply = null, divide = null, power = null] = points.map((each) => each && valueOf(each));
  return {
    unclear: hasUnclearScale(cells),
    line: cells.row.line,
    name: point.name,
    heading: cells.heading("scale"),
    scale: cells.text("scale"),
    unit: point.unit ?? "",
    raw: RAW,
    values: { multiply, divide, "power-of-ten": power },
  };
}

/** Takes an unclear row if there is one, and if possible not one whose scale is 1, which multiplies and divides alike. */
export function scaleExampleOf(rows: readonly RowCells[], options: ImportOptions): ScaleExample | undefined {
  const scaleOf = ({ section, row }: RowCells): number => numberIn(cellOf(section, row, "scale")) ?? 0;
  const scaling = rows.filter((cells) => ![0, 1].includes(scaleOf(cells)));
  for (const cells of new Set([...scaling.filter(hasUnclearScale), ...rows.filter(hasUnclearScale), ...scaling])) {
    const example = workOut(cells, options);
    if (example) return example;
  }
  return undefined;
}
