import { DconError, type Blame } from "../../errors";
import { isInvalid } from "../../maps/decode";
import type { Point, PointValue, RegisterMap } from "../../maps/types";
import type { Caller, Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { showStation } from "../../protocol/address";
import { quote, t, type Text, type TextValue } from "../../text";
import { requireReadable } from "../modbus";
import { expectCheckOf } from "./expect";
import { MappedUnit } from "./mapped-unit";
import { Round, type PointOutcome, type Reader } from "./round";

export interface PointReading {
  readonly point: Point;
  readonly value: PointValue | null;
  readonly quality: "ok" | "no-value" | "out-of-range" | "refused";
}

const MOST_NAMED = 10;

function showNames(points: readonly Point[]): TextValue {
  const names = points.slice(0, MOST_NAMED).map(({ name }) => quote(name));
  return points.length > MOST_NAMED ? t`${names.join(", ")} and ${points.length - MOST_NAMED} more` : names.join(", ");
}

/** Everyone who reads one unit by one map. */
class Readers {
  private readonly gathering = new Map<Caller["urgency"], Reader[]>();
  private readonly told = new Set<Point | "cuts">();

  constructor(readonly unit: MappedUnit) {}

  /** The round begins a step later, as Node-RED hands one message to several nodes in separate steps. */
  read(caller: Caller, points: readonly Point[], avoided: readonly Point[]): Promise<ReadonlyMap<Point, PointOutcome>> {
    const readers = this.gathering.get(caller.urgency) ?? [];
    if (readers.length === 0) {
      this.gathering.set(caller.urgency, readers);
      this.unit.module.bus.clock.after(0, () => {
        this.gathering.delete(caller.urgency);
        void new Round(this.unit, readers).run();
      });
    }
    return new Promise((resolve, reject) => readers.push({ caller, points, avoided, resolve, reject }));
  }

  /** A warning about what the unit does not serve, unless that has been given already. */
  takeWarning(refused: readonly Point[]): Text | undefined {
    const unit = showStation(this.unit.module.station);
    const untold = refused.filter((point) => !this.told.has(point));
    for (const point of untold) this.told.add(point);
    if (untold.length > 0)
      return t`${unit} does not serve ${showNames(untold)}. They read as null, and are tried again now and then. Check them in the map`;
    if (this.unit.cuts.isEmpty || this.told.size > 0) return undefined;
    this.told.add("cuts");
    return t`${unit} does not take some reads of several points, so they are read in smaller pieces. Check the map's maxGap and maxCount`;
  }
}

/** A module's part. A map that is deployed again is another map, of which nothing is known. */
class ReadersByMap {
  private readonly byMap = new WeakMap<RegisterMap, Readers>();

  constructor(private readonly module: Module) {}

  of(map: RegisterMap): Readers {
    const readers = this.byMap.get(map) ?? new Readers(new MappedUnit(this.module, map));
    this.byMap.set(map, readers);
    return readers;
  }
}

function readingOf(point: Point, outcome: PointOutcome | undefined): PointReading {
  if (!outcome) throw new RangeError(`The point ${point.name} was left out`);
  if ("refused" in outcome) return { point, value: null, quality: "refused" };
  const { value } = outcome;
  if (value === null) return { point, value, quality: "no-value" };
  return isInvalid(point, value) ? { point, value: null, quality: "out-of-range" } : { point, value, quality: "ok" };
}

function allRefusedError({ station }: Module, point: Point, outcome: PointOutcome | undefined): DconError {
  const refusal = outcome && "refused" in outcome && outcome.refused !== "ignored" ? outcome.refused : undefined;
  const why =
    refusal?.text ??
    t`${showStation(station)} answers other requests, but ignores the read of ${quote(point.name)}. Check its table and start`;
  return new DconError("MODBUS_EXCEPTION", t`None of the points is served: ${why}`, refusal);
}

function requireExpected(module: Module, map: RegisterMap, outcomes: ReadonlyMap<Point, PointOutcome>): void {
  const check = expectCheckOf(module, map);
  check?.requireAmong(
    check.points.flatMap((point) => {
      const outcome = outcomes.get(point);
      return outcome && "value" in outcome ? [[point, outcome.value] as const] : [];
    }),
  );
}

/** Those of the points that may be read. Throws if there is none. */
export function readableOf(points: readonly Point[], blame: Blame): readonly Point[] {
  const readable = points.filter((point) => point.readable);
  if (readable.length === 0) throw new DconError(blame, t`None of these points is readable: ${showNames(points)}`);
  return readable;
}

/**
 * A reading for each readable one of the map's points in `wanted`. `warn` hears of what the unit does not serve, unless another has. No
 * read bridges a point in `avoided`.
 */
export async function readPoints(
  handle: Handle,
  map: RegisterMap,
  wanted: readonly Point[] = map.points,
  warn?: (text: Text) => void,
  avoided: readonly Point[] = [],
): Promise<PointReading[]> {
  requireReadable(handle, "BAD_INPUT");
  const points = readableOf(wanted, "BAD_INPUT");
  const readers = handle.module.part(ReadersByMap).of(map);
  const guard = expectCheckOf(handle.module, map);
  const outcomes = await readers.read(guard ? { ...handle.caller, guard } : handle.caller, points, avoided);
  handle.requireCaller();
  if (!handle.caller.repairs) requireExpected(handle.module, map, outcomes);
  const readings = points.map((point) => readingOf(point, outcomes.get(point)));
  const refused = readings.filter(({ quality }) => quality === "refused").map(({ point }) => point);
  const [first] = refused;
  if (first && refused.length === points.length) throw allRefusedError(handle.module, first, outcomes.get(first));
  const warning = warn && readers.takeWarning(refused);
  if (warning) warn?.(warning);
  return readings;
}
