import type { NodeAPI } from "node-red";

/** What nodes leave, in memory, to their successors in a redeploy. Each node type in each Node-RED runtime has its own. */
export class Handovers<T> {
  private readonly byRuntime = new WeakMap<NodeAPI, Map<string, T>>();

  leave(RED: NodeAPI, key: string, value: T): void {
    this.byRuntime.set(RED, (this.byRuntime.get(RED) ?? new Map<string, T>()).set(key, value));
  }

  take(RED: NodeAPI, key: string): T | undefined {
    const left = this.byRuntime.get(RED);
    const value = left?.get(key);
    left?.delete(key);
    return value;
  }
}
