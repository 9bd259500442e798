import { failedWrites } from "../../src/features/failed-writes";
import { requireReadable } from "../../src/features/modbus";
import { readPoints, type PointReading } from "../../src/features/points/read";
import { writePoints } from "../../src/features/points/write";
import { takesWrites, type Point } from "../../src/maps/types";
import { planWrites } from "../../src/maps/write-plan";
import { t } from "../../src/text";
import { input } from "../../src/values";
import type { Context, Handler } from "../common/runtime/context";
import { reader } from "../common/runtime/polling";
import { acknowledgement, showValues, type Reading } from "../common/runtime/reading";
import type { Output } from "../common/runtime/result";
import type { Message } from "../common/runtime/settings";
import { about, unitTarget } from "../common/runtime/target";
import { OPERATION } from "./fields";
import { selection } from "./selection";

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

/** The settings and messages of `dcon-modbus-points`. */
export function pointsHandler(context: Context): Handler {
  const target = unitTarget(context);
  const operation = context.settings.dynamic(OPERATION);
  const selected = selection(context, target);

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const dcon = about(handle, undefined);
    const { map, points } = selected(handle.module);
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
