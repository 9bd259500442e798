export const PROTOCOLS = ["DCON", "Modbus"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** Both have four inputs and four relays. */
export const DIGITAL_MODEL: Readonly<Record<Protocol, string>> = { DCON: "LM-7060", Modbus: "M7244" };

/** A float32 in holding registers, and what it holds. */
export interface FloatPoint {
  readonly name: string;
  readonly start: number;
  readonly value: number;
}

/** A point's value follows from its place, so that one from a neighbour's registers is seen to be wrong. */
export const floatsAt = (starts: readonly number[]): FloatPoint[] =>
  starts.map((start) => ({ name: `point ${start}`, start, value: start + 0.5 }));

/** As on an SDM630: the first offset of each run of floats, and how many it has. */
export const METER_RUNS = [
  { start: 0, floats: 9 },
  { start: 52, floats: 1 },
  { start: 70, floats: 2 },
];

export const floatsOf = ({ start, floats }: (typeof METER_RUNS)[number]): FloatPoint[] =>
  floatsAt(Array.from({ length: floats }, (_, index) => start + 2 * index));

export interface ModuleSpec {
  readonly address: number;
  readonly model: string;
  /** With these it is a unit that has nothing else, whatever its `model`. */
  readonly points?: readonly FloatPoint[];
  /** What is on its analog inputs. */
  readonly analog?: readonly number[];
  /** From the start, or from when the lines are told to cut its power. */
  readonly dead?: boolean | "later";
  /** With this, every module on its line hears only what is sent while the terminal is set to its rate. */
  readonly baudRate?: number;
  readonly replyDelayMs?: number;
  /** A Modbus unit misses a request that comes sooner than this after its reply. */
  readonly pauseMs?: number;
}

export interface LineSpec {
  readonly baudRate: number;
  readonly modules: readonly ModuleSpec[];
  readonly checksum?: boolean;
  /** Unpaced, and with faults. */
  readonly rough?: boolean;
  /** No line, but a Modbus TCP server with every unit. */
  readonly tcp?: boolean;
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

export function digitalModules(protocol: Protocol, count: number): ModuleSpec[] {
  return upTo(count).map((address) => ({ address, model: DIGITAL_MODEL[protocol] }));
}

/** Each module shows its address on its inputs, so that a neighbour's reply is seen to be wrong. */
export const inputsOf = (address: number): boolean[] => [1, 2, 4, 8].map((bit) => (address & bit) !== 0);

export const registerOf = (unit: number, offset: number): number => 256 * unit + offset;

/** From the Modbus serial line specification, and not from the driver, which is judged by it. */
export const silenceMs = (baudRate: number): number => (baudRate > 19200 ? 1.75 : (3.5 * 11 * 1000) / baudRate);

/** From a DCON request's last bit to its reply's first. */
export const TURNAROUND_MS = 1;

/** The wire's limit for one read. DCON: `@01` and `>0001`, each with its CR. Modbus: 12 coils, in 8 bytes out and 7 back. */
export function idealExchangeMs(protocol: Protocol, baudRate: number): number {
  const characterMs = 10_000 / baudRate;
  return protocol === "DCON" ? (4 + 6) * characterMs + TURNAROUND_MS : (8 + 7) * characterMs + 2 * silenceMs(baudRate);
}
