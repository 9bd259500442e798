// A map to start from, with a read-only point for each value of some devices. It imports nothing of Node.js, for the editor.
import { channelLabels } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import type { Point, Row, TableName } from "../../maps/types";
import { wordsPerValue, type DataType } from "../../protocol/register-data";

/** A device, with its model or the points of its map. */
export interface Source {
  readonly name: string;
  readonly model?: Model;
  readonly points?: readonly Point[];
}

interface Value {
  readonly name: string;
  readonly table: TableName;
  readonly dataType?: DataType;
  readonly length?: number;
  readonly unit?: string;
}

function channelsOf(model: Model): Value[] {
  const all = (kind: Parameters<typeof channelLabels>[1], place: Omit<Value, "name">): Value[] =>
    channelLabels(model, kind).map((name) => ({ name, ...place }));
  return [
    ...all("outputs", { table: "coil" }),
    ...all("inputs", { table: "discrete" }),
    ...all("analogIn", { table: "input", dataType: "float32" }),
    ...all("counters", { table: "input", dataType: "float64" }),
  ];
}

/** Numbers become floats, which can say "no value". A float32 has seven digits, too few for a meter's 32-bit total. */
function valueOf(point: Point): Value {
  const { name } = point;
  if (point.kind === "text") return { name, table: "input", dataType: "string", length: point.count };
  if (point.kind !== "number") return { name, table: "discrete" };
  const isNarrow = point.count === 1 || point.format.dataType === "float32";
  return { name, table: "input", dataType: isNarrow ? "float32" : "float64", ...(point.unit !== null && { unit: point.unit }) };
}

/** A point is named `<device>/<label>`, which is the topic that a read node gives it if it splits, and has the device's name as its topic. */
export function startingRows(sources: readonly Source[]): Row[] {
  const ends = { coil: 0, discrete: 0, input: 0, holding: 0 };
  return sources.flatMap(({ name: device, model, points }) => {
    const values = points ? points.filter(({ readable }) => readable).map(valueOf) : model ? channelsOf(model) : [];
    return values.map((value) => {
      const { name, table, dataType, length } = value;
      const start = ends[table];
      ends[table] += dataType ? wordsPerValue({ dataType, length }) : 1;
      return { ...value, name: `${device}/${name}`, start };
    });
  });
}
