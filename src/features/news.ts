import type { Owner } from "../bus/job";
import type { WatchdogStatus } from "../dialects/readings";

export type NewsItem =
  /** Without a status, something may have changed it. */
  | { readonly kind: "watchdog"; readonly status?: WatchdogStatus }
  | { readonly kind: "written"; readonly by: Owner | undefined; readonly channel: number; readonly value: boolean | number };

/** What any caller has learnt of a module or done to it, for those who show its state and do not poll it. */
export class News {
  private readonly listeners = new Set<(item: NewsItem) => void>();

  /** Until the returned function is called. */
  follow(listener: (item: NewsItem) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  tell(item: NewsItem): void {
    for (const listener of this.listeners) listener(item);
  }
}
