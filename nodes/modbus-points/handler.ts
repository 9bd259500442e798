import { DconError } from "../../src/errors";
import { failedWrites } from "../../src/features/failed-writes";
import { requireReadable } from "../../src/features/modbus";
import { readPoints, type PointReading } from "../../src/features/points/read";
import { writePoints } from "../../src/features/points/write";
import { selectPoints } from "../../src/maps/parse-map";
import { takesWrites, type Point, type RegisterMap } from "../../src/maps/types";
import { planWrites } from "../../src/maps/write-plan";
import { t } from "../../src/text";
import { input, setting } from "../../src/values";
import type { Context, Handler } from "../common/runtime/context";
import { findMap, MapsInUse } from "../common/runtime/map-node";
import { reader } from "../common/runtime/polling";
import { acknowledgement, showValues, type Reading } from "../common/runtime/reading";
import type { Output } from "../common/runtime/result";
import type { Message } from "../common/runtime/settings";
import { about, perModule, unitTarget } from "../common/runtime/target";
import { NAMES, OPERATION } from "./fields";

/** `Object.fromEntries` makes `__proto__` a key like any other. */
function byName<T extends { readonly point: Point }>(items: readonly T[], pick: (item: T) => unknown): Record<string, unknown> {
  return Object.fromEntries(items.map((item) => [item.point.name, pick(item)]));
}

function readingOf(dcon: Output["dcon"], readings: readonly PointReading[], failed: number): Reading {
  const details = { unit: byName(readings, ({ point }) => point.unit), quality: byName(readings, ({ quality }) => quality) };
  return {
    whole: { payload: byName(readings, ({ value }) => value), dcon: { ...dcon, ...details } },
    items: () =>
      readings.map(({ point, value, quality }) => ({
        label: point.name,
        channel: point.start,
        value,
        details: { unit: point.unit, quality },
        failedWrites: takesWrites(point.table) ? failed : undefined,
      })),
    summary: showValues(readings.map(({ point, value }) => (value !== null && point.unit ? `${value} ${point.unit}` : value))),
    warning: readings.some(({ quality }) => quality !== "ok"),
  };
}

/** Node-RED does not restart a node with its map where a subflow's property or a variable names that, so it is looked up each time. */
function selection({ RED, settings }: Context): () => { map: RegisterMap; points: readonly Point[] } {
  const id = settings.text("map");
  const names = settings.get(NAMES);
  const select = (map: RegisterMap): { map: RegisterMap; points: readonly Point[] } => {
    if (map.points.length === 0) throw new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`);
    return { map, points: selectPoints(map, names, setting("names")) };
  };
  let selected = select(findMap(RED, id));
  return () => {
    const map = findMap(RED, id);
    return map === selected.map ? selected : (selected = select(map));
  };
}

/** The settings and messages of `dcon-modbus-points`. */
export function pointsHandler(context: Context): Handler {
  const target = unitTarget(context);
  const operation = context.settings.dynamic(OPERATION);
  const selected = selection(context);
  const noteUse = perModule(target, (module) => context.onStop(module.part(MapsInUse).add(context.settings.text("map"))));

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const dcon = about(handle, undefined);
    const { map, points } = selected();
    noteUse(handle.module);
    if (operation.get(msg) === "write") {
      return async () => {
        const writes = planWrites(points, msg?.payload, input("msg.payload"));
        await writePoints(handle, map, writes);
        const summary = t`wrote ${showValues(writes.map(({ written }) => written))}`;
        return acknowledgement({ dcon: { ...dcon, written: byName(writes, ({ written }) => written) } }, summary);
      };
    }
    requireReadable(handle, target.fixed && operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    return async () => readingOf(dcon, await readPoints(handle, map, points, context.warn), failedWrites(handle.module));
  };

  if (target.fixed && operation.fixed) plan(undefined);
  return reader(context, (msg) => plan(msg)(), { polls: operation.fixed !== "write", ownNames: true });
}
