// Many Modbus TCP devices ignore the unit number, so a scan finds the same one at each number that it tries.

const UNITS = 256;
/** What a discovery asks first: 1 to 16, 0 and 255. No unit on a serial line has 0, and hardly any has 255. */
const FEWEST_WITH_AN_END = 18;
/** Twice as many as RS-485 carries without a repeater. */
const FEWEST = 64;

/** Whether these units, all that have answered, are too many and too unbroken a row to be different devices. */
export function looksLikeOneDevice(units: readonly number[]): boolean {
  const all = new Set(units);
  const rows = units.filter((unit) => !all.has((unit + UNITS - 1) % UNITS)).length;
  return rows <= 1 && all.size >= (all.has(0) || all.has(UNITS - 1) ? FEWEST_WITH_AN_END : FEWEST);
}
