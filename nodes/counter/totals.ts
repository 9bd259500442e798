import { closedError } from "../../src/bus";
import { atMost } from "../../src/clock";
import { DconError, textOf } from "../../src/errors";
import { Tallies } from "../../src/features/counter/tallies";
import { Tally } from "../../src/features/counter/tally";
import type { Module } from "../../src/modules/module";
import { showStation } from "../../src/protocol/address";
import { t } from "../../src/text";
import type { Context } from "../common/runtime/context";
import { Handovers } from "../common/runtime/handovers";
import { perModule, type Target } from "../common/runtime/target";
import { placeOf } from "./place";
import { Run } from "./run";
import { Store, type Left } from "./store";
import { isStored, moveTo, protocolAt, speakTo, type Stored } from "./stored";

const handovers = new Handovers<{ readonly run: Run; readonly left: Promise<Left | undefined> }>();

const UNREADABLE = t`The totals in this node's context cannot be read, and are left as they are. Delete them to start anew`;

/** The longest that a reading waits for a slow disk to take the run's mark. */
const MARK_MS = 1000;

/** What tells one line from another. Simulators all have one name. */
function lineOf({ network, simulator, settings }: Context): string {
  const name = network.bus.lineName.toLowerCase();
  return simulator ? `${name} ${settings.text("bus")}` : name;
}

/** Loads a node's totals, and keeps them stored until it stops. */
export class Totals {
  private readonly run: Run;
  private readonly store: Store;
  private readonly firstTry: Promise<unknown>;
  private readonly unfollows: (() => void)[] = [];
  private readonly followed = new Set<number>();
  private tallies: ((module: Module) => Tally) | undefined;

  constructor(
    private readonly context: Context,
    private readonly target: Target,
    /** The node's polls take a failure to load to Catch. */
    private readonly polls: boolean,
  ) {
    const { RED, node, network } = context;
    const { clock } = network.bus;
    const { slot, formerSlot, markFile } = placeOf(context);
    const before = handovers.take(RED, node.id);
    this.run = new Run({ file: markFile, clock, previous: before?.run });
    if (this.run.failure && !before?.run.failure) {
      const cost = t`So after each start of Node-RED a lower count is taken for a clear, and the pulses of a rollover may be lost`;
      context.warn(t`The node cannot note on disk that it is running: ${textOf(this.run.failure)}. ${cost}`);
    }
    this.store = new Store({
      ...{ slot, formerSlot, clock },
      inherited: Promise.resolve(before?.left),
      loaded: (value) => this.open(value),
      failed: (error) => this.tell(error),
      recovered: () => context.status.value(t`context store works again`),
    });
    this.firstTry = Promise.all([this.store.firstTry, atMost(clock, MARK_MS, this.run.marked)]);
    context.onStop(() => this.close());
  }

  /** The latest totals are only in memory, as the store fails to take them. */
  get unsaved(): boolean {
    return this.store.fault !== undefined;
  }

  /** Fails for as long as the stored totals are unknown: to start anew would overwrite them. */
  async tallyOf(module: Module): Promise<Tally> {
    await this.firstTry;
    if (this.context.owner.closed) throw closedError();
    if (!this.tallies) throw this.store.fault ?? new DconError("BAD_CONFIG", UNREADABLE);
    return this.tallies(module);
  }

  private open(value: unknown): void {
    const { context, target } = this;
    if (value !== undefined && !isStored(value)) return context.status.error(new DconError("BAD_CONFIG", UNREADABLE));
    const stored = this.run.resume(value);
    moveTo(lineOf(context), stored);
    this.store.save(stored);
    this.tallies = perModule(target, (module) => this.follow(module, stored));
    // Each tally must learn of every restart of its module, even one that another node is the first to notice.
    const addresses = target.fixed ? [] : Object.keys(stored.modules).map(Number);
    const { modules } = context.network;
    // A name may have led to a device of the other protocol.
    for (const address of addresses)
      this.tallies(
        modules.at(modules.devices.at({ protocol: protocolAt(address, stored), address }) ?? { protocol: target.protocol, address }),
      );
  }

  private follow(module: Module, stored: Stored): Tally {
    const { station } = module;
    // Totals are stored by address alone.
    if (this.followed.has(station.address))
      throw new DconError(
        "BAD_INPUT",
        t`This node already keeps totals for another module at the address of ${showStation(station)}. Use a node for each`,
      );
    this.followed.add(station.address);
    const save = (): void => this.store.save(stored);
    const saveAndCopy = (): void => {
      this.run.keepCopy(stored);
      save();
    };
    if (speakTo(module.station, stored)) save();
    const tally = new Tally((stored.modules[module.station.address] ??= {}), save, saveAndCopy);
    this.unfollows.push(module.part(Tallies).follow(tally, this.context.node.id, () => this.run.breakSeal()));
    return tally;
  }

  private tell(error: DconError): void {
    const { context } = this;
    context.status.error(error);
    if (this.polls && !this.tallies) return;
    // A Catch node joins the flow only after all its nodes have been made.
    context.network.bus.clock.after(0, () => (context.owner.closed ? undefined : context.fail(error)));
  }

  private close(): Promise<unknown> {
    const { RED, node } = this.context;
    for (const unfollow of this.unfollows) unfollow();
    const left = this.store.close((value) => (this.tallies && isStored(value) ? this.run.seal(value) : undefined));
    handovers.leave(RED, node.id, { run: this.run, left });
    return left;
  }
}
