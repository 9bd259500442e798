import type { TallyState } from "../../src/features/counter/tally";
import type { Protocol, Station } from "../../src/protocol/address";
import { isRecord } from "../../src/values";

/** A node's totals in its context store. Users' totals live in this format: add only optional keys to it. */
export interface Stored {
  readonly version: 1;
  /** The line that the counts were read on. */
  line?: string;
  /** By address, then by channel. */
  readonly modules: Record<number, Record<number, TallyState>>;
  /** By address, the protocol that its counts were read in. DCON if absent. */
  protocols?: Record<number, Protocol>;
  /** The id of the run that stopped with these totals, or `false` while the node runs. Releases up to 0.2.0 do not write it. */
  cleanStop?: string | false;
  /** How often a total was set or a module replaced. It tells whether the copy in the run's mark is newer than these totals. */
  revision?: number;
}

export function isStored(value: unknown): value is Stored {
  const isState = (state: unknown): boolean => isRecord(state) && [state.total, state.count, state.reported].every(Number.isFinite);
  const isModule = (module: unknown): boolean => isRecord(module) && Object.values(module).every(isState);
  return isRecord(value) && value.version === 1 && isRecord(value.modules) && Object.values(value.modules).every(isModule);
}

export function statesOf(stored: Stored): TallyState[] {
  return Object.values(stored.modules).flatMap((module) => Object.values(module));
}

/** Totals that name no line are taken to be this one's. */
export function moveTo(line: string, stored: Stored): void {
  const before = stored.line;
  if (before === line) return;
  stored.line = line;
  for (const state of statesOf(stored)) {
    if (state.foreign === line) delete state.foreign;
    else if (before !== undefined) state.foreign ??= before;
  }
}

export const protocolAt = (address: number, { protocols }: Stored): Protocol => protocols?.[address] ?? "dcon";

/** A Modbus unit and a DCON module with one number are two modules. Gives whether there is a change to store. */
export function speakTo({ protocol, address }: Station, stored: Stored): boolean {
  if (protocolAt(address, stored) === protocol) return false;
  stored.protocols = { ...stored.protocols, [address]: protocol };
  for (const state of Object.values(stored.modules[address] ?? {})) state.foreign = true;
  return true;
}
