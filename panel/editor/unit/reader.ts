import type { ImportedPoint } from "../../../src/maps/import/contract";
import { holdsBits, takesWrites, type Row } from "../../../src/maps/types";
import { inNumbering } from "../../../nodes/modbus-map/editor/saved-map";
import type { Registers } from "../../contract";
import type { Choice } from "./choice";
import type { UnitMap } from "./unit-map";

/** The type and settings of a node that reads a Modbus unit of no model. */
export interface UnitReader {
  readonly type: string;
  readonly settings: { readonly map?: string } & Record<string, unknown>;
  /** A map that is added with the node, and that it reads. */
  readonly newMap?: { readonly name: string; readonly library?: string; readonly numbering?: "offset"; readonly points?: readonly Row[] };
}

const pointsReader = (map?: string): UnitReader => ({ type: "dcon-modbus-points", settings: { map, operation: "read", names: [] } });

export const mapReader = ({ id, name, device }: UnitMap): UnitReader =>
  device ? { ...pointsReader(), newMap: { name, library: device.id } } : pointsReader(id);

/** A register node cannot scale, so a scaled value is read as the one point of a new map. */
export const scaledReader = (name: string, point: ImportedPoint): UnitReader => ({
  ...pointsReader(),
  newMap: { name, numbering: "offset", points: [inNumbering(point, "offset")] },
});

/** For the chosen value, or else for the very read that the unit has served. */
export function cellsReader({ table, start, values }: Registers, choice: Choice | undefined): UnitReader {
  const { length, ...format } = choice?.guess?.format ?? { dataType: "uint16", order: "ABCD" };
  const count = choice ? length : values.length > 1 ? values.length : undefined;
  const settings = {
    operation: takesWrites(table) ? "read" : "read-inputs",
    numbering: "offset",
    start: String(choice?.start ?? start),
    count: String(count ?? ""),
    onChange: true,
  };
  return holdsBits(table) ? { type: "dcon-modbus-coil", settings } : { type: "dcon-modbus-register", settings: { ...settings, ...format } };
}
