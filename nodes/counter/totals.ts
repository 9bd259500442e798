import { DconError } from "../../src/errors";
import { Tallies } from "../../src/modules/counter/counter";
import { Tally, type TallyState } from "../../src/modules/counter/tally";
import type { Device } from "../../src/modules/device";
import { quote, t } from "../../src/text";
import { isRecord } from "../../src/values";
import type { Context } from "../common/flow-node";
import { Handovers } from "../common/handovers";
import { perDevice, type Target } from "../common/target";

/** The node's context key `totals`. Users' totals live in this format: change it only with a migration. */
interface Stored {
  readonly version: 1;
  /** By address, then by channel. */
  readonly modules: Record<number, Record<number, TallyState>>;
}

const KEY = "totals";
const UNREADABLE = t`The totals in this node's context cannot be read, and are left as they are. Delete them to start anew`;

function isStored(value: unknown): value is Stored {
  const isState = (state: unknown): boolean => isRecord(state) && [state.total, state.count, state.reported].every(Number.isFinite);
  const isModule = (module: unknown): boolean => isRecord(module) && Object.values(module).every(isState);
  return isRecord(value) && value.version === 1 && isRecord(value.modules) && Object.values(value.modules).every(isModule);
}

/** Node-RED would quietly fall back to its default store, which may forget the totals. */
function chosenStore({ settings, RED }: Context): string | undefined {
  const store = settings.text("store", "");
  if (store === "" || store in (RED.settings.contextStorage ?? { memory: true })) return store || undefined;
  throw new DconError("BAD_CONFIG", t`There is no context store named ${quote(store)}. Add it to contextStorage in Node-RED's settings`);
}

/** Without `contextStorage` in its settings, Node-RED deletes a node's context at every deploy. */
const handovers = new Handovers<unknown>();

/** What the node's context holds, or else what it held when the node last stopped. */
function load(context: Context, store: string | undefined): Promise<unknown> {
  const { RED, node } = context;
  const handedOver = handovers.take(RED, node.id);
  const get = (): Promise<unknown> =>
    new Promise((resolve, reject) => node.context().get(KEY, store, (error, value) => (error ? reject(error) : resolve(value))));
  const loaded = get().then((value) => {
    if (value === undefined && handedOver !== undefined) save(context, store, handedOver);
    return value ?? handedOver;
  });
  context.onStop(() =>
    loaded.then(get).then(
      (value) => handovers.leave(RED, node.id, value),
      () => handovers.leave(RED, node.id, handedOver),
    ),
  );
  return loaded;
}

function save({ node }: Context, store: string | undefined, value: unknown): void {
  node.context().set(KEY, value, store, (error) => (error ? node.error(error) : undefined));
}

/** Loads the node's totals, and keeps them stored. Gives each module's tally. */
export function openTotals(context: Context, target: Target): Promise<(device: Device) => Tally> {
  const { node, network } = context;
  const store = chosenStore(context);
  const opened = load(context, store).then((value = { version: 1, modules: {} }) => {
    if (!isStored(value)) throw new DconError("BAD_CONFIG", UNREADABLE);
    const tallyOf = perDevice(target, (device) => {
      const tally = new Tally((value.modules[device.station.address] ??= {}), () => save(context, store, value));
      if (!context.owner.closed) context.onStop(device.part(Tallies).follow(tally, node.id));
      return tally;
    });
    // Each must hear of a restart from the start, even if another node is the first to notice it.
    const addresses = target.fixed ? [] : Object.keys(value.modules).map(Number);
    for (const address of addresses) tallyOf(network.device({ protocol: "dcon", address }));
    return tallyOf;
  });
  opened.catch((error: unknown) => context.status.error(error));
  return opened;
}
