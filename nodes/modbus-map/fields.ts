import { LIBRARY_IDS } from "../../src/maps/library";
import { MAP_DEFAULTS, WIDEST_GAP } from "../../src/maps/parse-map";
import { MOST_REGISTERS_READ } from "../../src/protocol/modbus-range";
import { boolean, defaultsTo, harmlessDefault, integer, oneOf, optional, structure } from "../common/fields/rule";

/** What a row may hold depends on the map's other fields, so the deploy and the dialog both give the rows to `parsePoint` later. */
export const POINTS = structure("points", (rows) => rows, "list", harmlessDefault(MAP_DEFAULTS.points));
export const LIBRARY_ID = optional(oneOf("library", LIBRARY_IDS));
export const MAX_GAP = integer("maxGap", 0, WIDEST_GAP, harmlessDefault(MAP_DEFAULTS.maxGap));
export const MAX_COUNT = integer("maxCount", 1, MOST_REGISTERS_READ, harmlessDefault(MAP_DEFAULTS.maxCount));
export const WRITE_MULTIPLE = boolean("writeMultiple", harmlessDefault(MAP_DEFAULTS.writeMultiple));
export const BIT_WRITES = boolean("bitWrites", harmlessDefault(MAP_DEFAULTS.bitWrites));
export const OFFS_FIRST = boolean("offsFirst", defaultsTo(MAP_DEFAULTS.offsFirst));
