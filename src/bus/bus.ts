import { EventEmitter } from "node:events";
import type { Clock, Timer } from "../clock";
import type { DconError } from "../errors";
import type { Station } from "../protocol/address";
import type { Transport } from "../transport/transport";
import { Asker } from "./asker";
import { closedError, offlineError } from "./failures";
import { Health, type ModuleHealth, type ModuleState, type ModuleStatistics } from "./health";
import type { Job, Owner, Turn } from "./job";
import type { Ledger } from "./ledger";
import { Link, type LinkState } from "./link";
import { Load } from "./load";
import { Poller } from "./poller";
import { Prober } from "./prober";
import { Queue, type Entry } from "./queue";
import type { BusSettings } from "./settings";
import { Wire } from "./wire";

export interface BusEvents {
  link: [state: LinkState];
  module: [station: Station, state: ModuleState, previous: ModuleState];
  overload: [overloaded: boolean];
}

export interface BusStatistics {
  readonly link: LinkState["kind"];
  readonly load: number;
  readonly overloaded: boolean;
  readonly waiting: number;
  readonly modules: ModuleStatistics[];
}

/** The port outlasts its last user by this long, so that redeploying that one node does not reopen it. */
const LINGER_MS = 2000;

/** One line, one job at a time. It knows no command. */
export class Bus extends EventEmitter<BusEvents> {
  readonly wire: Wire;
  readonly link: Link;
  readonly health: Health;
  readonly asker: Asker;
  readonly prober: Prober;
  readonly poller: Poller;
  readonly load: Load;
  private readonly queue: Queue;
  private readonly self: Owner = { closed: false };
  private phase: "open" | "stopping" | "closed" = "open";
  private working: Promise<void> | undefined;
  private users = 0;
  private linger: Timer | undefined;

  constructor(
    readonly transport: Transport,
    readonly settings: BusSettings,
    readonly clock: Clock,
    ledger: Ledger,
  ) {
    super();
    this.setMaxListeners(0);
    this.wire = new Wire(settings, clock, ledger);
    this.queue = new Queue(clock, settings.maxWaitMs);
    this.link = new Link(transport, clock, { data: (chunk) => this.wire.receive(chunk), changed: (state) => this.linkChanged(state) });
    this.health = new Health((module, previous) => {
      this.prober.stateChanged(module);
      this.emit("module", module.request.station, module.statistics.state, previous);
    });
    this.asker = new Asker(settings, clock, this.wire, this.health);
    const reconnect = transport.failsSilently ? () => this.reconnect() : undefined;
    this.prober = new Prober(clock, this.health, { probe: (module) => this.probe(module), reconnect });
    this.load = new Load(clock, (overloaded) => this.emit("overload", overloaded));
    this.poller = new Poller(clock, (late) => this.load.pollFinished(late));
  }

  get statistics(): BusStatistics {
    const modules = this.health.all.map(({ statistics }) => ({ ...statistics }));
    return { link: this.link.state.kind, load: this.load.share, overloaded: this.load.overloaded, waiting: this.queue.size, modules };
  }

  /** Keeps the port open until the returned function is called. A bus that nobody holds opens nothing. */
  hold(): () => void {
    this.users++;
    this.linger?.cancel();
    if (this.phase === "open") this.link.start();
    let held = true;
    return () => {
      if (held && --this.users === 0 && this.phase === "open") this.linger = this.clock.after(LINGER_MS, () => void this.link.stop());
      held = false;
    };
  }

  run<T>(job: Job<T>): Promise<T> {
    const refusal = this.refusalOf(job);
    if (refusal) return Promise.reject(refusal);
    const result = this.queue.add(job);
    this.wake();
    return result;
  }

  /** Fails all that `owner` has waiting, and sends nothing more for it. */
  dismiss(owner: Owner): void {
    owner.closed = true;
    this.queue.reject(({ job }) => (job.owner === owner ? closedError() : undefined));
  }

  /** From now on only urgent jobs run. */
  stop(): void {
    if (this.phase === "open") this.phase = "stopping";
    this.linger?.cancel();
    this.prober.suspend();
    this.queue.reject(({ job }) => (job.lane === "urgent" ? undefined : closedError()));
  }

  /** Settles once the job that holds the line, if any, is over. */
  async between(): Promise<void> {
    if (this.working) await this.run({ lane: "urgent", owner: this.self, work: () => Promise.resolve() }).catch(() => this.working);
  }

  async close(): Promise<void> {
    this.stop();
    this.phase = "closed";
    this.queue.reject(closedError);
    await this.working;
    await this.wire.drain().catch(() => undefined);
    await this.link.stop();
  }

  private isOver({ owner, lane }: Job<unknown>): boolean {
    return owner.closed || this.phase === "closed" || (this.phase === "stopping" && lane !== "urgent");
  }

  private refusalOf(job: Job<unknown>): DconError | undefined {
    const { state } = this.link;
    if (this.isOver(job) || state.kind === "idle") return closedError();
    if (state.kind === "down") return state.error;
    if (!job.needs || this.health.stateOf(job.needs) !== "offline") return undefined;
    this.prober.want(job.needs);
    return offlineError(job.needs);
  }

  private linkChanged(state: LinkState): void {
    if (state.kind === "up") {
      this.wire.attach(state.connection);
      if (this.phase === "open") this.prober.resume();
      this.wake();
    } else {
      const error = state.kind === "down" ? state.error : closedError();
      this.wire.detach(error);
      this.prober.suspend();
      if (state.kind !== "connecting") this.queue.reject(() => error);
    }
    this.emit("link", state);
  }

  private probe({ request }: ModuleHealth): Promise<void> {
    const work = (): Promise<void> => this.asker.probe(request, () => undefined);
    return this.run({ lane: "background", owner: this.self, work }).catch(() => undefined);
  }

  /** As a job, so that it cuts no exchange short. */
  private reconnect(): void {
    const work = (): Promise<void> => Promise.resolve(this.link.reconnect());
    this.run({ lane: "urgent", owner: this.self, work }).catch(() => undefined);
  }

  /** Starts a step later, so that jobs asked for in the same tick can be shared and ranked first. */
  private wake(): void {
    this.working ??= Promise.resolve().then(() => this.work());
  }

  private async work(): Promise<void> {
    for (let entry; this.link.state.kind === "up" && (entry = this.queue.take());) {
      this.load.setBusy(true);
      const { job, waiters } = entry;
      const startedAt = this.clock.now();
      try {
        const refusal = job.needs && this.health.stateOf(job.needs) === "offline" ? offlineError(job.needs) : undefined;
        if (refusal) throw refusal;
        const value = await job.work(
          this.turnFor(entry),
          waiters.reduce((wants, waiter) => wants | (waiter.job.share?.wants ?? 0), 0),
        );
        // Results are handed out once the next job's frame is on its way, so that the flow's work overlaps with the wire's.
        process.nextTick(() => waiters.forEach((waiter) => waiter.resolve(value)));
      } catch (error) {
        process.nextTick(() => waiters.forEach((waiter) => waiter.reject(error)));
      }
      if (job.lane !== "background") continue;
      await this.wire.tune(this.settings.baudRate).catch(() => undefined);
      this.queue.ranInBackground(this.clock.now() - startedAt);
    }
    this.load.setBusy(false);
    this.working = undefined;
  }

  private turnFor({ waiters }: Entry): Turn {
    const check = (): void => {
      if (waiters.every(({ job }) => this.isOver(job))) throw closedError();
    };
    return {
      ask: (request) => this.asker.ask(request, check),
      broadcast: (broadcast) => this.wire.broadcast(broadcast),
    };
  }
}
