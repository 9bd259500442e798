import { capability } from "../../src/dialects/capabilities";
import type { WatchdogStatus } from "../../src/dialects/readings";
import { hasCode } from "../../src/errors";
import type { StoredStatus } from "../../src/features/watchdog/stored-values";
import { operateWatchdog, Watchdog, type Arming } from "../../src/features/watchdog/watchdog";
import type { Got } from "../../src/modules/handle";
import type { Module } from "../../src/modules/module";
import { showStation } from "../../src/protocol/address";
import { t, type Text } from "../../src/text";
import type { Context } from "../common/runtime/context";
import { followModuleEvents } from "../common/runtime/follow-module";
import { every } from "../common/runtime/polling";
import type { Result } from "../common/runtime/result";
import { needsValue } from "../common/runtime/settings";
import type { Target } from "../common/runtime/target";
import type { ShownStatus } from "./running-out";

export type Present = (status: Got<WatchdogStatus | StoredStatus>, address: number, always: boolean) => Result;

const WATCH_INTERVAL_MS = 1000;

function summarise(status: WatchdogStatus | StoredStatus | { readonly tripped: true }): Text {
  if (status.tripped) return t`watchdog tripped`;
  const { enabled, tripAfter } = status;
  return enabled === null ? t`not tripped` : enabled ? t`armed, ${tripAfter} ms` : t`disarmed`;
}

/** Turns a status into a result. Unless `always`, only one that differs from the last is sent. */
export function presenter(): Present & { forget(): void } {
  let last = "";
  const present: Present = ({ model, value }, address, always) => {
    const { enabled, tripped, tripAfter } = value;
    const key = JSON.stringify([enabled, tripped, tripAfter]);
    const outputs = always || key !== last ? [{ payload: { ...value }, dcon: { address, model: model.title } }] : [];
    last = key;
    return { outputs, summary: summarise(value), warning: tripped };
  };
  return Object.assign(present, { forget: () => void (last = "") });
}

/**
 * For a node that does not poll: the state that it shows follows what others read, and `shown` is told of each. Gives the function
 * that adds a module.
 */
export function followOthers(context: Context, target: Target, shown: ShownStatus): (module: Module) => unknown {
  const { status } = context;
  return followModuleEvents(context, target, (item) => {
    if (item.kind !== "watchdog" || !status.showsResult) return;
    if (!item.status) return status.withdrawResult();
    status.value(summarise(item.status), item.status.tripped);
    shown(item.status);
  });
}

/** Arms the node's module, has the bus feed it, and watches its status. */
export function keep(context: Context, target: Target, settings: Omit<Arming, "tripped">, present: ReturnType<typeof presenter>): Arming {
  const module = target.fixed;
  if (!module) throw needsValue("address");
  if (target.model) capability(module, target.model, "watchdog");
  const { address } = module.station;
  const watchdog = module.part(Watchdog);
  // A trip that is reset at once shows in the status for a moment only.
  const tripped: Arming["tripped"] = (status) => {
    context.inform(
      t`The watchdog of ${showStation(module.station)} had tripped, and is reset. The outputs have their safe values until they are written`,
    );
    context.emit(present(status, address, false));
  };
  const arming: Arming = { ...settings, tripped };
  watchdog.keep(arming, context.network.feeder);
  context.onStop(() => watchdog.release(arming));

  every(context, WATCH_INTERVAL_MS, async () => {
    try {
      const status = await operateWatchdog(target(undefined), "watch", arming.tripAfterMs);
      if (!context.owner.closed) watchdog.keep(arming, context.network.feeder);
      return present(status, address, false);
    } catch (error) {
      if (!hasCode(error, "CLOSED")) present.forget();
      // A module that turns out to have no watchdog must not starve the others. It is kept again if one that has takes its place.
      if (hasCode(error, "UNSUPPORTED")) await watchdog.release(arming);
      throw error;
    }
  });
  return arming;
}
