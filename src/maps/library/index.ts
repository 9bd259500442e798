// The built-in devices, for the runtime and the editor alike.
import { isBlank, parseChoice, type Field } from "../../values";
import type { Row } from "../types";
import type { LibraryDevice } from "./device";
import { ABB_B23 } from "./devices/abb-b23";
import { CARLO_GAVAZZI_EM24 } from "./devices/carlo-gavazzi-em24";
import { CARLO_GAVAZZI_EM340 } from "./devices/carlo-gavazzi-em340";
import { CHINT_DDSU666 } from "./devices/chint-ddsu666";
import { CHINT_DTSU666 } from "./devices/chint-dtsu666";
import { EASTRON_SDM120 } from "./devices/eastron-sdm120";
import { EASTRON_SDM230 } from "./devices/eastron-sdm230";
import { EASTRON_SDM630 } from "./devices/eastron-sdm630";
import { EASTRON_SDM72_V2 } from "./devices/eastron-sdm72-v2";
import { EPEVER_TRACER } from "./devices/epever-tracer";
import { FINDER_7M38 } from "./devices/finder-7m38";
import { ORNO_OR_WE_517 } from "./devices/orno-or-we-517";
import { PEACEFAIR_PZEM_016 } from "./devices/peacefair-pzem-016";
import { PEACEFAIR_PZEM_017 } from "./devices/peacefair-pzem-017";
import { SCHNEIDER_IEM3000 } from "./devices/schneider-iem3000";
import { XY_MD02 } from "./devices/xy-md02";

export type { LibraryDevice };

/** In the order of their titles. */
export const LIBRARY: readonly LibraryDevice[] = [
  ABB_B23,
  CARLO_GAVAZZI_EM24,
  CARLO_GAVAZZI_EM340,
  CHINT_DDSU666,
  CHINT_DTSU666,
  EASTRON_SDM120,
  EASTRON_SDM230,
  EASTRON_SDM630,
  EASTRON_SDM72_V2,
  EPEVER_TRACER,
  FINDER_7M38,
  ORNO_OR_WE_517,
  PEACEFAIR_PZEM_016,
  PEACEFAIR_PZEM_017,
  SCHNEIDER_IEM3000,
  XY_MD02,
];

export const LIBRARY_IDS = LIBRARY.map(({ id }) => id);

export function libraryDevice(id: unknown): LibraryDevice | undefined {
  return LIBRARY.find((device) => device.id === String(id).trim().toLowerCase());
}

/** Parses a map's `library`. A blank one is no device. */
export function parseLibrary(value: unknown, field: Field): LibraryDevice | undefined {
  return isBlank(value) ? undefined : libraryDevice(parseChoice(value, field, LIBRARY_IDS));
}

/** The device's points as a map's rows. Each `start` is a wire offset, whatever the map's numbering. */
export function libraryRows({ points, order, noValues }: LibraryDevice): Row[] {
  return points.map(([name, table, start, dataType, scale, unit]) => {
    const noValue = noValues?.[dataType];
    return { name, table, start, dataType, order, scale, ...(unit && { unit }), ...(noValue && { noValue }) };
  });
}

/** A library device's points or rows, with a map's own. One of the same name takes the device's place, and the rest follow. */
export function withOwn<T>(fromLibrary: readonly T[], own: readonly T[], nameOf: (item: T) => string): T[] {
  return [...new Map([...fromLibrary, ...own].map((item) => [nameOf(item), item])).values()];
}
