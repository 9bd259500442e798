/** One coil or register. It is read-only without `write`. */
export interface Cell {
  read(): number;
  write?(value: number): void;
  /** Whether the value will do, given what the same request writes elsewhere. */
  accepts?(value: number, written: (address: number) => number | undefined): boolean;
  /** It lives in the EEPROM. */
  readonly stored?: boolean;
}

export type Table = ReadonlyMap<number, Cell>;

/** What one part of a module adds to each table. */
export type DataModel = Readonly<Record<"coils" | "discrete" | "registers" | "inputRegisters", readonly [number, Cell][]>>;

export interface Memory {
  readonly coils: Table;
  readonly discrete: Table;
  readonly registers: Table;
  readonly inputRegisters?: Table;
  /** The bytes of functions 1 and 15 go last one first. */
  readonly reversed?: boolean;
  /** Called once for a request that wrote to the EEPROM. */
  noteStore(): void;
}

const ILLEGAL_FUNCTION = 1;
const ILLEGAL_ADDRESS = 2;
const ILLEGAL_VALUE = 3;
const COIL_ON = 0xff00;

/** The data of a reply, or an exception's number. */
type Outcome = number[] | number;

export const isBit = (value: number): boolean => value <= 1;
export const isWrite = (code: number): boolean => [5, 6, 15, 16].includes(code);

/** A table's entries for a run of like cells; none if the model has no such run. */
export function cellsFrom(start: number | undefined, count: number, cell: (index: number) => Cell): [number, Cell][] {
  return start === undefined ? [] : Array.from({ length: count }, (_, index) => [start + index, cell(index)]);
}

function cellsAt(table: Table, start: number, count: number): Cell[] | undefined {
  const cells = Array.from({ length: count }, (_, index) => table.get(start + index));
  return cells.every((cell) => cell !== undefined) ? cells : undefined;
}

function packBits(bits: readonly number[]): number[] {
  const bytes = new Array<number>(Math.ceil(bits.length / 8)).fill(0);
  return bytes.map((_, index) => bits.slice(8 * index, 8 * index + 8).reduce((byte, bit, place) => byte | (bit << place), 0));
}

const packWords = (words: readonly number[]): number[] => words.flatMap((word) => [word >>> 8, word & 0xff]);

function read(table: Table, start: number, count: number, most: number, pack: (values: number[]) => number[]): Outcome {
  if (count < 1 || count > most) return ILLEGAL_VALUE;
  const cells = cellsAt(table, start, count);
  if (!cells) return ILLEGAL_ADDRESS;
  const data = pack(cells.map((cell) => cell.read()));
  return [data.length, ...data];
}

/** All or nothing. A good write is answered with the first four bytes of its request's data. */
function write(memory: Memory, table: Table, data: Buffer, values: readonly number[]): Outcome {
  const start = data.readUInt16BE(0);
  const cells = cellsAt(table, start, values.length);
  if (!cells?.every((cell) => cell.write)) return ILLEGAL_ADDRESS;
  if (values.some((value, index) => cells[index]?.accepts?.(value, (address) => values[address - start]) === false)) return ILLEGAL_VALUE;
  values.forEach((value, index) => cells[index]?.write?.(value));
  if (cells.some((cell) => cell.stored)) memory.noteStore();
  return [...data.subarray(0, 4)];
}

function perform(memory: Memory, code: number, data: Buffer): Outcome {
  const { coils, discrete, registers, inputRegisters, reversed } = memory;
  const table = { 1: coils, 2: discrete, 3: registers, 4: inputRegisters, 5: coils, 6: registers, 15: coils, 16: registers }[code];
  if (!table?.size) return ILLEGAL_FUNCTION;
  const start = data.readUInt16BE(0);
  const word = data.readUInt16BE(2);
  const payload = code === 15 && reversed ? Buffer.from(data.subarray(5)).reverse() : data.subarray(5);
  const writeMany = (most: number, byteCount: number, valueAt: (index: number) => number): Outcome => {
    if (word < 1 || word > most || payload.length !== byteCount) return ILLEGAL_VALUE;
    return write(memory, table, data, [...new Array<number>(word).keys()].map(valueAt));
  };
  if (code === 1 && reversed) return read(table, start, word, 2000, (bits) => packBits(bits).reverse());
  if (code <= 2) return read(table, start, word, 2000, packBits);
  if (code <= 4) return read(table, start, word, 125, packWords);
  if (code === 5) return word === 0 || word === COIL_ON ? write(memory, table, data, [Number(word === COIL_ON)]) : ILLEGAL_VALUE;
  if (code === 6) return write(memory, table, data, [word]);
  if (code === 15) return writeMany(1968, Math.ceil(word / 8), (index) => (payload.readUInt8(index >> 3) >> (index & 7)) & 1);
  return writeMany(123, 2 * word, (index) => payload.readUInt16BE(2 * index));
}

/** Gives the reply from its function code on, without the CRC. A module with an empty table lacks that table's functions. */
export function serve(memory: Memory, code: number, data: Buffer): number[] {
  const outcome = perform(memory, code, data);
  return typeof outcome === "number" ? [code | 0x80, outcome] : [code, ...outcome];
}
