import { DconError } from "../../src/errors";
import { failedWrites } from "../../src/features/failed-writes";
import { requireReadable } from "../../src/features/modbus";
import { readableOf, readPoints, type PointReading } from "../../src/features/points/read";
import { writePoints, type WriteResult } from "../../src/features/points/write";
import { selectPoints } from "../../src/maps/parse-map";
import { textFor } from "../../src/maps/texts";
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
import { NAMES, OPERATION, WRITE_IF_DIFFERENT } from "./fields";

/** `Object.fromEntries` makes `__proto__` a key like any other. */
function byName<T extends { readonly point: Point }>(items: readonly T[], pick: (item: T) => unknown): Record<string, unknown> {
  return Object.fromEntries(items.map((item) => [item.point.name, pick(item)]));
}

function readingOf(dcon: Output["dcon"], readings: readonly PointReading[], failed: number, hasTexts: boolean): Reading {
  const details = {
    unit: byName(readings, ({ point }) => point.unit),
    quality: byName(readings, ({ quality }) => quality),
    ...(hasTexts && { text: byName(readings, ({ point, value }) => textFor(point, value)) }),
  };
  return {
    whole: { payload: byName(readings, ({ value }) => value), dcon: { ...dcon, ...details } },
    items: () =>
      readings.map(({ point, value, quality }) => ({
        label: point.name,
        channel: point.start,
        value,
        details: { unit: point.unit, quality, ...(hasTexts && { text: textFor(point, value) }) },
        failedWrites: takesWrites(point.table) ? failed : undefined,
      })),
    summary: showValues(readings.map(({ point, value }) => (value !== null && point.unit ? `${value} ${point.unit}` : value))),
    warning: readings.some(({ quality }) => quality !== "ok"),
  };
}

function acknowledgementOf(dcon: Output["dcon"], { written, unchanged }: WriteResult, ifDifferent: boolean): Reading {
  const valuesOf = (writes: WriteResult["written"]): Record<string, unknown> => byName(writes, (write) => write.written);
  const summary = written.length > 0 ? t`wrote ${showValues(written.map((write) => write.written))}` : t`unchanged`;
  return acknowledgement(
    { dcon: { ...dcon, written: valuesOf(written), ...(ifDifferent && { unchanged: valuesOf(unchanged) }) } },
    summary,
  );
}

interface Selection {
  readonly map: RegisterMap;
  readonly points: readonly Point[];
  /** Whether any point of the map has texts. Only then do messages have `msg.dcon.text`. */
  readonly hasTexts: boolean;
}

/** Node-RED does not restart a node with its map where a subflow's property or a variable names that, so it is looked up each time. */
function selection({ RED, settings }: Context): () => Selection {
  const id = settings.text("map");
  const names = settings.get(NAMES);
  const select = (map: RegisterMap): Selection => {
    if (map.points.length === 0) throw new DconError("BAD_CONFIG", t`The map has no points. Open it and add some`);
    return { map, points: selectPoints(map, names, setting("names")), hasTexts: map.points.some(({ texts }) => texts) };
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
  const ifDifferent = operation.fixed !== "read" && context.settings.get(WRITE_IF_DIFFERENT);
  const selected = selection(context);
  const noteUse = perModule(target, (module) => context.onStop(module.part(MapsInUse).add(context.settings.text("map"))));

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const dcon = about(handle, undefined);
    const { map, points, hasTexts } = selected();
    noteUse(handle.module);
    if (operation.get(msg) === "write") {
      return async () => {
        const writes = planWrites(points, msg?.payload, input("msg.payload"));
        return acknowledgementOf(dcon, await writePoints(handle, map, writes, { ifDifferent }), ifDifferent);
      };
    }
    requireReadable(handle, target.fixed && operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    const readable = readableOf(points, operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    return async () => readingOf(dcon, await readPoints(handle, map, readable, context.warn), failedWrites(handle.module), hasTexts);
  };

  if (target.fixed && operation.fixed) plan(undefined);
  return reader(context, (msg) => plan(msg)(), { polls: operation.fixed !== "write", ownNames: true });
}
