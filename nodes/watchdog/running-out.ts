import type { Timer } from "../../src/clock";
import type { WatchdogStatus } from "../../src/dialects/readings";
import { t } from "../../src/text";
import type { Context } from "../common/runtime/context";

export type ShownStatus = (status: Partial<Record<keyof WatchdogStatus, boolean | number | null>>) => void;

/**
 * A node in manual mode reads nothing unasked, so it would show "armed" for ever over a watchdog that nobody feeds. Gives the function
 * to call with each status that the node shows. Once that has had no feed for its time, the node says that it may have run out.
 */
export function warnOfRunningOut({ network, status, onStop }: Context): ShownStatus {
  const { bus, feeder } = network;
  let timer: Timer | undefined;
  onStop(() => timer?.cancel());

  return ({ enabled, tripped, tripAfter }) => {
    timer?.cancel();
    if (tripped || enabled === false || typeof tripAfter !== "number" || tripAfter === 0) return;
    const look = (): void => {
      if (!status.showsResult) return;
      const leftMs = tripAfter - feeder.unfedMs;
      if (leftMs >= 1) timer = bus.clock.after(leftMs, look);
      else status.value(t`not fed: may have tripped`, true);
    };
    timer = bus.clock.after(tripAfter, look);
  };
}
