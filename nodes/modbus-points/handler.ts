import { DconError, textOf } from "../../src/errors";
import { selectPoints } from "../../src/maps/parse-map";
import type { Point, PointValue, RegisterMap } from "../../src/maps/types";
import { planWrites, type Write } from "../../src/maps/write-plan";
import type { Handle } from "../../src/modules/handle";
import { quote, t } from "../../src/text";
import { input, setting } from "../../src/values";
import type { Context, Handler, Output } from "../common/flow-node";
import { findMap } from "../common/map-node";
import { reader } from "../common/polling";
import { acknowledgement, showValues, type Reading } from "../common/reading";
import type { Message } from "../common/settings";
import { about, unitTarget } from "../common/target";

export interface PointReading {
  readonly point: Point;
  readonly value: PointValue | null;
  readonly quality: "ok" | "no-value" | "refused";
}

/** All that the node needs of the bus. */
export interface PointAccess {
  /** A reading for each point, in the same order. */
  read(handle: Handle, map: RegisterMap, points: readonly Point[]): Promise<readonly PointReading[]>;
  write(handle: Handle, map: RegisterMap, write: Write): Promise<unknown>;
}

const OPERATIONS = ["read", "write"] as const;

/** `Object.fromEntries` makes `__proto__` a key like any other. */
function byName<T extends { readonly point: Point }>(items: readonly T[], pick: (item: T) => unknown): Record<string, unknown> {
  return Object.fromEntries(items.map((item) => [item.point.name, pick(item)]));
}

function readingOf(dcon: Output["dcon"], readings: readonly PointReading[]): Reading {
  const details = { unit: byName(readings, ({ point }) => point.unit), quality: byName(readings, ({ quality }) => quality) };
  return {
    whole: { payload: byName(readings, ({ value }) => value), dcon: { ...dcon, ...details } },
    items: () =>
      readings.map(({ point, value, quality }) => ({
        label: point.name,
        channel: point.start,
        value,
        details: { unit: point.unit, quality },
      })),
    summary: showValues(readings.map(({ value }) => value)),
    warning: readings.some(({ quality }) => quality !== "ok"),
  };
}

async function writeEach(writes: readonly Write[], send: (write: Write) => Promise<unknown>): Promise<void> {
  for (const [index, write] of writes.entries()) {
    await send(write).catch((error: unknown) => {
      if (!(error instanceof DconError)) throw error;
      const done = writes.slice(0, index).map(({ point }) => quote(point.name));
      const before = done.length > 0 ? t`Written before it: ${done.join(", ")}` : t`No point was written before it`;
      throw new DconError(error.code, t`Writing ${quote(write.point.name)} failed: ${textOf(error)}. ${before}`);
    });
  }
}

/** Node-RED does not restart a node with its map where a subflow's property or a variable names that, so it is looked up each time. */
function selection({ RED, settings }: Context): () => { map: RegisterMap; points: readonly Point[] } {
  const id = settings.text("map", "");
  // An empty variable would stand for all points.
  settings.refuseEmptyVariable("names");
  const names = settings.structure("names", (value) => value, []);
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
export function pointsHandler(context: Context, access: PointAccess): Handler {
  const target = unitTarget(context);
  const operation = context.settings.operation(OPERATIONS);
  const selected = selection(context);

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const dcon = about(handle, undefined);
    const { map, points } = selected();
    if (operation.get(msg) === "write") {
      return async () => {
        const writes = planWrites(points, msg?.payload, input("msg.payload"));
        await writeEach(writes, (write) => access.write(handle, map, write));
        const summary = t`wrote ${showValues(writes.map(({ written }) => written))}`;
        return acknowledgement({ dcon: { ...dcon, written: byName(writes, ({ written }) => written) } }, summary);
      };
    }
    if (dcon.address === 0) {
      const blame = target.fixed && operation.fixed ? "BAD_CONFIG" : "BAD_INPUT";
      throw new DconError(blame, t`Unit 0 is the broadcast address, which can only be written`);
    }
    return async () => readingOf(dcon, await access.read(handle, map, points));
  };

  if (target.fixed && operation.fixed) plan(undefined);
  return reader(context, (msg) => plan(msg)(), { polls: operation.fixed !== "write" });
}
