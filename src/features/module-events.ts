import type { Owner } from "../bus";
import type { Alarm, WatchdogStatus } from "../dialects/readings";
import { hasCode } from "../errors";

export type ModuleEvent =
  /** The watchdog's status has been learnt. Without `status`, something may have changed it. */
  | { readonly kind: "watchdog"; readonly status?: WatchdogStatus | { readonly tripped: true } }
  | { readonly kind: "written"; readonly by: Owner | undefined; readonly channel: number; readonly value: boolean | number }
  /** These outputs may have moved; without `channels`, any. */
  | { readonly kind: "touched"; readonly channels?: readonly number[] }
  | { readonly kind: "read"; readonly outputs: readonly boolean[] }
  | { readonly kind: "alarm"; readonly alarm: Alarm };

/** Passes on what any caller has learnt of a module or done to it, to those who show its state without polling it. */
export class ModuleEvents {
  private readonly listeners = new Set<(item: ModuleEvent) => void>();

  /** Calls `listener` for each event, until the returned function is called. */
  follow(listener: (item: ModuleEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  tell(item: ModuleEvent): void {
    for (const listener of this.listeners) listener(item);
  }

  /** Waits for a write. If that fails because the watchdog has tripped, the listeners are told of the trip. */
  async ofWrite<T>(write: Promise<T>): Promise<T> {
    try {
      return await write;
    } catch (error) {
      if (hasCode(error, "WATCHDOG_TRIPPED")) this.tell({ kind: "watchdog", status: { tripped: true } });
      throw error;
    }
  }
}
