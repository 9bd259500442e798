import { failedWrites } from "../../src/features/failed-writes";
import { requireReadable } from "../../src/features/modbus";
import { readableOf, readPoints, type PointReading } from "../../src/features/points/read";
import { writePoints, type WriteResult } from "../../src/features/points/write";
import { textFor } from "../../src/maps/texts";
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
import { OPERATION, WRITE_IF_DIFFERENT } from "./fields";
import { resting } from "./resting";
import { selection } from "./selection";

/** Several times faster than `Object.fromEntries` for a large map. While it has no prototype, `__proto__` is a key like any other. */
function byName<T extends { readonly point: Point }>(items: readonly T[], pick: (item: T) => unknown): Record<string, unknown> {
  const values = Object.create(null) as Record<string, unknown>;
  for (const item of items) values[item.point.name] = pick(item);
  return Object.setPrototypeOf(values, Object.prototype) as Record<string, unknown>;
}

/** A status shows a value by its text if it has one, since "stop" says more than 0. */
function shown({ point, value }: PointReading): unknown {
  return textFor(point, value) ?? (value !== null && point.unit ? `${value} ${point.unit}` : value);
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
    summary: showValues(readings.map(shown)),
    warning: readings.some(({ quality }) => quality !== "ok"),
  };
}

function acknowledgementOf(dcon: Output["dcon"], { written, unchanged }: WriteResult, ifDifferent: boolean): Reading {
  const valuesOf = (writes: WriteResult["written"]): Record<string, unknown> => byName(writes, (write) => write.written);
  const values = written.map((write) => textFor(write.point, write.written) ?? write.written);
  const summary = written.length > 0 ? t`wrote ${showValues(values)}` : t`unchanged`;
  return acknowledgement(
    { dcon: { ...dcon, written: valuesOf(written), ...(ifDifferent && { unchanged: valuesOf(unchanged) }) } },
    summary,
  );
}

/** The settings and messages of `dcon-modbus-points`. */
export function pointsHandler(context: Context, isFirstStart: boolean): Handler {
  const target = unitTarget(context);
  const operation = context.settings.dynamic(OPERATION);
  const ifDifferent = operation.fixed !== "read" && context.settings.get(WRITE_IF_DIFFERENT);
  const selected = selection(context, target);
  const oweRest = operation.fixed === "read" ? undefined : resting(context, target, selected, isFirstStart);

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const dcon = about(handle, undefined);
    const { map, points, hasTexts } = selected(handle.module);
    if (operation.get(msg) === "write") {
      return async () => {
        const writes = planWrites(points, msg?.payload, input("msg.payload"));
        const stepEnded = oweRest?.(handle.module, map);
        return acknowledgementOf(dcon, await writePoints(handle, map, writes, { ifDifferent, stepEnded }), ifDifferent);
      };
    }
    requireReadable(handle, target.fixed && operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    const readable = readableOf(points, operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    return async () => readingOf(dcon, await readPoints(handle, map, readable, context.warn), failedWrites(handle.module), hasTexts);
  };

  if (target.fixed && operation.fixed) plan(undefined);
  return reader(context, (msg) => plan(msg)(), { polls: operation.fixed !== "write", ownNames: true });
}
