import { COIL_CELLS, parseCount, registerCells } from "../src/features/modbus";
import { readPoints } from "../src/features/points/read";
import { selectPoints } from "../src/maps/parse-map";
import { holdsBits, TABLE_NAMES, TABLES } from "../src/maps/types";
import type { Handle } from "../src/modules/handle";
import { NUMBERINGS, parseStart } from "../src/protocol/modbus-range";
import { t } from "../src/text";
import { input, parseChoice, refuse } from "../src/values";
import type { LivePoint, Registers } from "./contract";
import type { Call } from "./endpoint";
import { deployedMap, givesModelCode } from "./maps";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const MOST_NAMES = 100;

/** Nothing has a default but the numbering, as on some devices a read changes something. */
export async function readRegisters(handle: Handle, call: Call): Promise<Registers> {
  const { body } = call;
  const table = parseChoice(body.table, input("table"), TABLE_NAMES);
  const numbering = parseChoice(body.numbering ?? "offset", input("numbering"), NUMBERINGS);
  const start = parseStart(body.start, input("start"), numbering, TABLES[table]);
  const cells = holdsBits(table) ? COIL_CELLS : WORDS;
  const count = parseCount(body.count, input("count"), cells, start);
  // Such a meter would give its model's code for the one register, so the even pair that holds it is read.
  const isPaired = count === 1 && !holdsBits(table) && givesModelCode(call, handle.module);
  const from = isPaired ? start - (start % 2) : start;
  const values = await cells.read(handle, TABLES[table], from, isPaired ? 2 : count);
  return { table, start, values: values.slice(start - from, start - from + count).map(Number) };
}

/** No list of names stands for all, so that one request never reads a whole large map. */
export async function readNamedPoints(handle: Handle, call: Call): Promise<LivePoint[]> {
  const { names, map: id } = call.body;
  const map = deployedMap(call, id);
  if (!Array.isArray(names) || names.length < 1 || names.length > MOST_NAMES) {
    throw refuse(input("names"), names, t`an array of 1 to ${MOST_NAMES} names`);
  }
  const readings = await readPoints(handle, map, selectPoints(map, names, input("names")));
  return readings.map(({ point: { name, unit }, value, quality }) => ({ name, value, unit, quality }));
}
