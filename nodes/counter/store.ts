import { DconError } from "../../src/errors";
import { quote, t } from "../../src/text";
import type { Context } from "../common/flow-node";
import { Handovers } from "../common/handovers";

interface Left {
  readonly value: unknown;
  /** The context store failed to take it, and holds something older. */
  readonly unsaved?: boolean;
}

/** Without `contextStorage` in its settings, Node-RED deletes a node's context at every deploy. */
const handovers = new Handovers<Promise<Left | undefined>>();

/** Node-RED would quietly fall back to its default store, which may forget the totals. */
function chosenStore({ settings, RED }: Context): string | undefined {
  const store = settings.text("store", "");
  if (store === "" || store in (RED.settings.contextStorage ?? { memory: true })) return store || undefined;
  throw new DconError("BAD_CONFIG", t`There is no context store named ${quote(store)}. Add it to contextStorage in Node-RED's settings`);
}

/**
 * One key of a node's context. A store may answer a read before it has done an earlier write, so there is one write at a
 * time, of the latest value, and the node's successor reads only after the last.
 */
export class Store {
  /** What the context holds, or else what it held when the node last stopped. */
  readonly loaded: Promise<unknown>;
  private readonly name: string | undefined;
  private waiting: Left | undefined;
  private writing: Promise<void> | undefined;
  private failed: Left | undefined;

  constructor(
    private readonly context: Context,
    private readonly key: string,
  ) {
    const { RED, node } = context;
    this.name = chosenStore(context);
    const inherited = Promise.resolve(handovers.take(RED, node.id));
    this.loaded = inherited.then((left) => this.load(left));
    context.onStop(() => {
      const left = this.loaded.then(
        () => this.finish(),
        () => inherited,
      );
      handovers.leave(RED, node.id, left);
      return left;
    });
  }

  save(value: unknown): void {
    this.waiting = { value };
    this.writing ??= this.writeAll();
  }

  private async load(left: Left | undefined): Promise<unknown> {
    const value = left?.unsaved ? undefined : await this.read();
    if (value === undefined && left?.value !== undefined) this.save(left.value);
    return value ?? left?.value;
  }

  private async finish(): Promise<Left> {
    while (this.writing) await this.writing;
    return this.failed ?? { value: await this.read().catch(() => this.loaded) };
  }

  private read(): Promise<unknown> {
    const { node } = this.context;
    return new Promise((resolve, reject) =>
      node.context().get(this.key, this.name, (error, value) => (error ? reject(error) : resolve(value))),
    );
  }

  private async writeAll(): Promise<void> {
    const { node } = this.context;
    while (this.waiting) {
      const { value } = this.waiting;
      this.waiting = undefined;
      const error = await new Promise((resolve) => node.context().set(this.key, value, this.name, resolve)).catch(
        (thrown: unknown) => thrown,
      );
      this.failed = error ? { value, unsaved: true } : undefined;
      if (error) node.error(error);
    }
    this.writing = undefined;
  }
}
