import type { Turn } from "../../bus";
import { spanRequest } from "../../dialects/modbus/points";
import { planReads } from "../../maps/read-plan";
import { endOf } from "../../maps/spans";
import type { Point, RegisterMap } from "../../maps/types";
import type { Module } from "../../modules/module";
import { ORDINARY } from "../../protocol/request";
import { noteAccess } from "../modbus";
import { kindOfUnit } from "../unreadable-cells";

/** The cells of each point that has been read. */
export type Held = ReadonlyMap<Point, readonly number[]>;

/** Reads a few points, and nothing between them, in a turn that the caller already has. */
export async function readCells(module: Module, turn: Turn, map: RegisterMap, points: readonly Point[], purpose = ORDINARY): Promise<Held> {
  const held = new Map<Point, readonly number[]>();
  if (points.length === 0) return held;
  for (const read of planReads([...new Set(points)], { maxGap: 0, maxCount: map.maxCount })) {
    if (read.table === "coil") noteAccess(module, { kind: "read", start: read.start, count: read.count });
    const cells = await turn.ask({ ...spanRequest(module.station.address, kindOfUnit(module), read, module.likelyModel), purpose });
    for (const point of read.points) held.set(point, cells.slice(point.start - read.start, endOf(point) - read.start).map(Number));
  }
  return held;
}
