import type { NumberPoint, Point, PointValue } from "../../maps/types";
import { DRIFT_PERIOD_MS } from "../device/drift";

/** A value that swings about its centre, or rises from it. */
export interface Typical {
  readonly centre: number;
  readonly swing?: number;
  readonly perSecond?: number;
}

interface Quantity extends Typical {
  readonly unit: RegExp;
  /** For a point whose unit says nothing. */
  readonly name?: RegExp;
}

/** The first that fits counts, so a power factor comes before a power. */
const QUANTITIES: readonly Quantity[] = [
  { unit: /^(kwh|kvarh|kvah|m³|m3)(\/|$)/i, name: /energ|kwh|电能|电量/i, centre: 1234, perSecond: 0.001 },
  { unit: /^(wh|varh|vah|l)$/i, centre: 12_340, perSecond: 1 },
  { unit: /^pf$/i, name: /fa[ck]tor|cos|因数/i, centre: 0.95, swing: 0.02 },
  { unit: /^v(ac)?$/i, name: /volt|spannung|电压/i, centre: 230, swing: 2 },
  { unit: /^a$/i, name: /current|strom|电流/i, centre: 5.2, swing: 0.5 },
  { unit: /^(w|va)$/i, name: /power|leistung|功率/i, centre: 1200, swing: 120 },
  { unit: /^(kw|kva)$/i, centre: 1.2, swing: 0.12 },
  { unit: /^var$/i, centre: 350, swing: 30 },
  { unit: /^hz$/i, name: /frequen|频率/i, centre: 50, swing: 0.05 },
  { unit: /^(°c|℃|c)$/i, name: /temp|温度/i, centre: 21, swing: 1 },
  { unit: /^(°f|℉)$/i, centre: 70, swing: 2 },
  { unit: /^(%|%? ?rh)$/i, name: /humid|feucht|湿度/i, centre: 45, swing: 3 },
  { unit: /^(hpa|mbar)$/i, centre: 1013, swing: 2 },
  { unit: /^bar$/i, name: /pressure|druck|压力/i, centre: 2.5, swing: 0.1 },
  { unit: /^ppm$/i, name: /co2/i, centre: 600, swing: 50 },
];
const BATTERY: Typical = { centre: 52, swing: 0.5 };

function knownQuantityOf({ unit, name }: NumberPoint): Typical | undefined {
  const known = QUANTITIES.find((each) => each.unit.test(unit ?? "")) ?? QUANTITIES.find((each) => each.name?.test(name));
  return known?.unit.test("V") && /batt|电池/i.test(name) ? BATTERY : known;
}

/**
 * Gives a point's simulated values for a time, the most plausible first; the others are for a type that cannot hold that one. A
 * writable point is a setting, so it does not drift.
 */
export function plausibleValues(point: Point, typical?: Typical): (elapsedMs: number) => PointValue[] {
  const { expect, texts } = point;
  if (expect !== undefined) return () => [expect];
  if (point.kind === "text") return () => ["SIMULATED".slice(0, 2 * point.count)];
  if (point.kind !== "number") {
    const toggles = point.table === "discrete";
    return (elapsedMs) => [toggles && Math.floor((2 * elapsedMs) / DRIFT_PERIOD_MS + point.start / 4) % 2 === 1];
  }
  const known = typical ?? knownQuantityOf(point);
  // Without a quantity, a point with texts is a state. One with a quantity has texts only for its faults.
  if (texts && !known) return () => [...texts.keys()];
  const { centre, swing = 0, perSecond = 0 } = known ?? { centre: 100 * point.scale + point.offset, swing: 5 * point.scale };
  const [min, max] = [
    Math.max(point.valid?.min ?? -Infinity, point.limits?.min ?? -Infinity),
    Math.min(point.valid?.max ?? Infinity, point.limits?.max ?? Infinity),
  ];
  return (elapsedMs) => {
    const wave = Math.sin(2 * Math.PI * (elapsedMs / DRIFT_PERIOD_MS + 0.11 * point.start));
    const value = point.writable ? centre : centre + swing * wave + (perSecond * elapsedMs) / 1000;
    return [value, 100 * point.scale + point.offset, point.offset].map((each) => Math.min(max, Math.max(min, each)));
  };
}
