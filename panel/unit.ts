import { COIL_CELLS, parseCount, registerCells } from "../src/features/modbus";
import { readPoints } from "../src/features/points/read";
import { selectPoints } from "../src/maps/parse-map";
import { holdsBits, TABLE_NAMES, TABLES } from "../src/maps/types";
import type { Handle } from "../src/modules/handle";
import { MOST_REGISTERS_READ, NUMBERINGS, parseStart } from "../src/protocol/modbus-range";
import { t } from "../src/text";
import { input, parseChoice, refuse } from "../src/values";
import type { LivePoint, Registers } from "./contract";
import type { Call } from "./endpoint";
import { readsInPairs, requestedMap } from "./maps";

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
  // Such a meter refuses an odd start or count, or gives its model's code for one register. So the pairs that hold the range are read.
  const pairs = { from: start - (start % 2), to: start + count + ((start + count) % 2) };
  const isPaired = readsInPairs(call, handle.module) && !holdsBits(table) && pairs.to - pairs.from <= MOST_REGISTERS_READ;
  const { from, to } = isPaired ? pairs : { from: start, to: start + count };
  const values = await cells.read(handle, TABLES[table], from, to - from);
  return { table, start, values: values.slice(start - from, start - from + count).map(Number) };
}

/** No list of names stands for all, so that one request never reads a whole large map. */
export async function readNamedPoints(handle: Handle, call: Call): Promise<LivePoint[]> {
  const { names } = call.body;
  const map = requestedMap(call);
  if (!Array.isArray(names) || names.length < 1 || names.length > MOST_NAMES) {
    throw refuse(input("names"), names, t`an array of 1 to ${MOST_NAMES} names`);
  }
  const points = selectPoints(map, names, input("names"));
  const { bus, station } = handle.module;
  const endPause = bus.addPause(station, () => map.pauseMs);
  const readings = await readPoints(handle, map, points).finally(endPause);
  return readings.map(({ point: { name, unit }, value, quality }) => ({ name, value, unit, quality }));
}
