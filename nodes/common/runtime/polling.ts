import type { LinkState, ModuleState } from "../../../src/bus";
import { DconError, hasCode } from "../../../src/errors";
import type { Station } from "../../../src/protocol/address";
import { FIXED_FOR_POLLS, INTERVAL, LABELS, ON_CHANGE, SPLIT } from "../fields/polling";
import { Changes } from "./changes";
import type { Context, Handler } from "./context";
import type { Reading } from "./reading";
import type { Output, Result } from "./result";
import { needsValue, type Message, type Settings } from "./settings";

const OFTEN_MS = 5000;

/** Runs `poll` on an interval. A failure reaches Catch once an outage, and again only if it turns out to need the user. */
export function every(context: Context, intervalMs: number, poll: () => Promise<Result>): void {
  let outage: { readonly code: unknown } | undefined;
  const run = async (): Promise<void> => {
    try {
      context.emit(await poll());
      outage = undefined;
    } catch (error) {
      if (hasCode(error, "CLOSED")) return;
      const code = error instanceof DconError ? error.code : undefined;
      const isNewError = !outage || (code !== outage.code && hasCode(error, "BAD_CONFIG", "UNKNOWN_MODEL", "UNSUPPORTED", "MISMATCH"));
      if (!isNewError) return context.status.error(error);
      outage = { code };
      context.fail(error);
    }
  };
  const { bus } = context.network;
  context.status.pollsOften = intervalMs <= OFTEN_MS;
  // Not before the other nodes of this deploy exist: one may choose the model, and a Catch node may be waiting.
  context.onStart(() => {
    const start = (): void => context.onStop(bus.poll(intervalMs, run, context.owner));
    const first = bus.clock.after(0, () => (context.owner.closed ? undefined : start()));
    context.onStop(() => first.cancel());
  });
}

export const isPolling = (settings: Settings): boolean => settings.get(INTERVAL) > 0;

/** An outage can come and go between two of a node's reads, and fail none of them. */
function forgetInOutages({ network: { bus }, onStop }: Context, changes: Changes): void {
  const onLink = ({ kind }: LinkState): void => (kind === "down" ? changes.forgetAll() : undefined);
  const onModule = (station: Station, state: ModuleState): void => (state === "offline" ? changes.forget(station) : undefined);
  bus.on("link", onLink).on("module", onModule);
  onStop(() => bus.off("link", onLink).off("module", onModule));
}

export interface ReaderOptions {
  /** False if the operation that the node is set to only makes sense for a message. */
  readonly polls?: boolean;
  readonly deadband?: number;
  /** The labels are names that the user gave, in which letter case counts. */
  readonly ownNames?: boolean;
}

/** Gives `read` the polling fields: `interval`, `onChange`, `split` and `labels`. Returns the handler for messages. */
export function reader(context: Context, read: (msg: Message | undefined) => Promise<Reading>, options: ReaderOptions = {}): Handler {
  const { settings, addressees } = context;
  const intervalMs = settings.get(INTERVAL);
  const split = settings.get(SPLIT);
  const labels = new Map(settings.get(LABELS).map(([label, name]) => [options.ownNames ? label : label.toUpperCase(), name]));
  const changes = settings.get(ON_CHANGE) ? new Changes(options.deadband ?? 0) : undefined;
  if (changes) forgetInOutages(context, changes);

  const outputsOf = ({ whole, items, table }: Reading, station: Station | undefined): Output[] => {
    if (!station || (!changes && !split)) return [whole];
    const parts = items();
    const judged = parts.length > 0 ? parts : [{ label: "", channel: 0, value: whole.payload }];
    const key = (label: string): string => `${table} ${label}`;
    const changed = changes ? judged.filter((item) => changes.differs(station, key(item.label), item)) : judged;
    const splitting = split && parts.length > 0;
    if (changed.length > 0) for (const item of splitting ? changed : judged) changes?.remember(station, key(item.label), item);
    if (!splitting) return changed.length > 0 ? [whole] : [];
    return changed.map(({ label, channel, value, details }) => ({
      payload: value,
      label: labels.get(label) || label,
      dcon: { ...whole.dcon, ...details, channel, label },
    }));
  };

  const handle = async (msg: Message | undefined): Promise<Result> => {
    try {
      const reading = await read(msg);
      const { whole, summary, warning, unfiltered, faults, noValue } = reading;
      // An acknowledgement with a payload is the latest that the flow was told, so the next reading is compared with it.
      const outputs = "payload" in whole ? outputsOf(reading, addressees.of(msg)) : [];
      if (!faults) return { outputs: unfiltered ? [whole] : outputs, summary, warning };
      const renamed = faults.map(({ error, label }) => ({ error, label: label && (labels.get(label) || label) }));
      return { outputs: noValue ? [] : outputs.filter(({ payload }) => payload !== null), summary, warning, faults: renamed, noValue };
    } catch (error) {
      const station = addressees.of(msg);
      if (station && !hasCode(error, "BAD_INPUT")) changes?.forget(station);
      throw error;
    }
  };

  if (intervalMs === 0 || options.polls === false) return handle;
  for (const key of FIXED_FOR_POLLS) if (settings.isFromMessage(key)) throw needsValue(key);
  every(context, intervalMs, () => handle(undefined));
  return handle;
}
