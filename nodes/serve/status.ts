import type { Node, NodeStatus } from "node-red";
import { DconError, type ErrorCode } from "../../src/errors";
import { excerpt, t, type TextValue, type Translations } from "../../src/text";
import type { Serving } from "../common/runtime/serving";
import { SHORT } from "../common/runtime/status";

/** A serve node's status. Status nodes find the error's code in `status.dcon`. */
export class ServeStatus {
  private shown = "";

  constructor(
    private readonly node: Node,
    private readonly translations: Translations,
  ) {}

  showError(error: unknown): void {
    const code = error instanceof DconError ? error.code : "BAD_CONFIG";
    this.shown = "";
    this.set("red", "dot", SHORT[code], code);
  }

  show({ fault, isConnecting, summary }: Serving, withoutValue: readonly string[]): void {
    const [first] = withoutValue;
    if (fault) return this.set("red", "ring", fault.summary, fault.code);
    if (isConnecting) return this.set("yellow", "ring", t`connecting`);
    if (first === undefined) return this.set("green", "dot", summary);
    const names = excerpt(first) + (withoutValue.length > 1 ? ` +${withoutValue.length - 1}` : "");
    this.set("yellow", "dot", t`${summary}; no value: ${names}`);
  }

  private set(fill: NodeStatus["fill"], shape: NodeStatus["shape"], text: TextValue, code?: ErrorCode): void {
    const status = { fill, shape, text: t`${text}`.render(this.translations), dcon: { ...(code && { code }) } };
    const key = JSON.stringify(status);
    if (key !== this.shown) this.node.status(status);
    this.shown = key;
  }
}
