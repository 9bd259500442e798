import type { Node, NodeAPI } from "node-red";
import { input, parseNumber, type Given } from "../../src/values";
import { Handovers } from "../common/runtime/handovers";
import type { Message } from "../common/runtime/settings";

/** Whoever has sent a limit, such as a serve node, may not be deployed with this node, and would not send it again. */
const handovers = new Handovers<ReadonlyMap<string, number>>();

/** The limits that messages have given. They outlive a deploy, but not a restart. */
export class KeptLimits {
  private readonly values: Map<string, number>;

  constructor(
    RED: NodeAPI,
    node: Node,
    private readonly names: readonly string[],
  ) {
    this.values = new Map([...(handovers.take(RED, node.id) ?? [])].filter(([name]) => names.includes(name)));
    node.on("close", (isRemoved: boolean, done: () => void) => {
      if (!isRemoved && this.values.size > 0) handovers.leave(RED, node.id, this.values);
      done();
    });
  }

  /** A wrong value is thrown, and these limits are then unknown: their sender no longer means the old ones. */
  setAll(given: readonly Given[]): void {
    for (const { name } of given) this.values.delete(name);
    const numbers = given.map(({ name, value, field }) => [name, parseNumber(value, field)] as const);
    for (const [name, number] of numbers) this.values.set(name, number);
  }

  /** Takes the limits that a reading brings. Gives the reading with all limits, or nothing while one is unknown. */
  complete(reading: Message): Message | undefined {
    const brought = this.names.filter((name) => reading[name] !== undefined);
    this.setAll(brought.map((name) => ({ name, value: reading[name], field: input(`msg.${name}`) })));
    if (this.values.size < this.names.length) return undefined;
    return this.names.length === 0 ? reading : { ...reading, ...Object.fromEntries(this.values) };
  }
}
