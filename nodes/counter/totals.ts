import { DconError } from "../../src/errors";
import { Tallies } from "../../src/features/counter/tallies";
import { Tally, type TallyState } from "../../src/features/counter/tally";
import type { Module } from "../../src/modules/module";
import type { Protocol, Station } from "../../src/protocol/address";
import { t } from "../../src/text";
import { isRecord } from "../../src/values";
import type { Context } from "../common/flow-node";
import { perModule, type Target } from "../common/target";
import { Store } from "./store";

/** The node's context key `totals`. Users' totals live in this format: change it only with a migration. */
interface Stored {
  readonly version: 1;
  /** The line that the counts were read on. */
  line?: string;
  /** By address, then by channel. */
  readonly modules: Record<number, Record<number, TallyState>>;
  /** By address, the protocol that its counts were read in. DCON if absent. */
  protocols?: Record<number, Protocol>;
}

const UNREADABLE = t`The totals in this node's context cannot be read, and are left as they are. Delete them to start anew`;

function isStored(value: unknown): value is Stored {
  const isState = (state: unknown): boolean => isRecord(state) && [state.total, state.count, state.reported].every(Number.isFinite);
  const isModule = (module: unknown): boolean => isRecord(module) && Object.values(module).every(isState);
  return isRecord(value) && value.version === 1 && isRecord(value.modules) && Object.values(value.modules).every(isModule);
}

/** What tells one line from another. Simulators all have one name. */
function lineOf({ network, simulator, settings }: Context): string {
  const name = network.bus.transport.name.toLowerCase();
  return simulator ? `${name} ${settings.text("bus")}` : name;
}

/** Gives whether there is a change to store. Totals that name no line are taken to be this one's. */
function moveTo(line: string, stored: Stored): boolean {
  const before = stored.line;
  if (before === line) return false;
  stored.line = line;
  const states = Object.values(stored.modules).flatMap((module) => Object.values(module));
  for (const state of states) {
    if (state.foreign === line) delete state.foreign;
    else if (before !== undefined) state.foreign ??= before;
  }
  return states.length > 0;
}

/** A Modbus unit and a DCON module with one number are two modules. Gives whether there is a change to store. */
function speakTo({ protocol, address }: Station, stored: Stored): boolean {
  if ((stored.protocols?.[address] ?? "dcon") === protocol) return false;
  stored.protocols = { ...stored.protocols, [address]: protocol };
  for (const state of Object.values(stored.modules[address] ?? {})) state.foreign = true;
  return true;
}

/** Loads the node's totals, and keeps them stored. Gives each module's tally. */
export function openTotals(context: Context, target: Target): Promise<(module: Module) => Tally> {
  const { node, network } = context;
  const store = new Store(context, "totals");
  const opened = store.loaded.then((value = { version: 1, modules: {} }) => {
    if (!isStored(value)) throw new DconError("BAD_CONFIG", UNREADABLE);
    if (moveTo(lineOf(context), value)) store.save(value);
    const tallyOf = perModule(target, (module) => {
      if (speakTo(module.station, value)) store.save(value);
      const tally = new Tally((value.modules[module.station.address] ??= {}), () => store.save(value));
      if (!context.owner.closed) context.onStop(module.part(Tallies).follow(tally, node.id));
      return tally;
    });
    // Each must hear of a restart from the start, even if another node is the first to notice it.
    const addresses = target.fixed ? [] : Object.keys(value.modules).map(Number);
    for (const address of addresses) tallyOf(network.modules.at({ protocol: target.protocol, address }));
    return tallyOf;
  });
  opened.catch((error: unknown) => context.status.error(error));
  return opened;
}
