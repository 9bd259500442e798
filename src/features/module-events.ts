import type { Owner } from "../bus";
import type { Alarm, WatchdogStatus } from "../dialects/readings";
import { hasCode } from "../errors";

export type ModuleEvent =
  /** Without a status, something may have changed it. */
  | { readonly kind: "watchdog"; readonly status?: WatchdogStatus | { readonly tripped: true } }
  | { readonly kind: "written"; readonly by: Owner | undefined; readonly channel: number; readonly value: boolean | number }
  /** These outputs may have moved; without `channels`, any. */
  | { readonly kind: "touched"; readonly channels?: readonly number[] }
  | { readonly kind: "read"; readonly outputs: readonly boolean[] }
  | { readonly kind: "alarm"; readonly alarm: Alarm };

/** What any caller has learnt of a module or done to it, for those who show its state and do not poll it. */
export class ModuleEvents {
  private readonly listeners = new Set<(item: ModuleEvent) => void>();

  /** Until the returned function is called. */
  follow(listener: (item: ModuleEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  tell(item: ModuleEvent): void {
    for (const listener of this.listeners) listener(item);
  }

  /** Waits for a write, and tells of a trip that it meets. */
  async ofWrite<T>(write: Promise<T>): Promise<T> {
    try {
      return await write;
    } catch (error) {
      if (hasCode(error, "WATCHDOG_TRIPPED")) this.tell({ kind: "watchdog", status: { tripped: true } });
      throw error;
    }
  }
}
