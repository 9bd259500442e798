import { EventEmitter } from "node:events";
import type { Clock, Timer } from "../clock";
import { hasCode, type DconError } from "../errors";
import type { Station } from "../protocol/address";
import type { Request } from "../protocol/request";
import type { Transport } from "../transport/transport";
import { Closing } from "./scheduling/closing";
import { closedError, offlineError, outOfStepError } from "./errors";
import type { FramingEvents } from "./line/framing";
import { Health, type HealthSnapshot, type ModuleHealth, type ModuleState, type ModuleStatistics } from "./stations/health";
import { isFor, type Entry, type Job, type LineAccess, type Owner, type Turn } from "./job";
import type { LineMemory } from "./line-memory";
import { Link, type LinkState } from "./line/link";
import { Load } from "./metrics/load";
import { Overheads } from "./stations/overheads";
import { Poller } from "./scheduling/poller";
import { Prober } from "./stations/prober";
import { Queue } from "./scheduling/queue";
import { Resync } from "./recovery/resync";
import { Retrier } from "./recovery/retrier";
import { Scheduler } from "./scheduling/scheduler";
import { Sender } from "./recovery/sender";
import { SerialFraming } from "./line/serial-framing";
import type { BusSettings } from "./settings";
import { TcpFraming } from "./line/tcp-framing";
import { Throttle } from "./scheduling/throttle";
import { Usage } from "./metrics/usage";
import type { LineUser } from "./metrics/users";
import { Wire } from "./line/wire";

export interface BusEvents {
  link: [state: LinkState];
  module: [station: Station, state: ModuleState, previous: ModuleState];
  /** A reply has come after the timeout. */
  overrun: [station: Station];
  overload: [overloaded: boolean];
}

export interface BusStatistics {
  readonly link: LinkState["kind"];
  readonly load: number;
  readonly overloaded: boolean;
  readonly waiting: number;
  readonly modules: ModuleStatistics[];
  readonly users: LineUser[];
}

/** The port outlasts its last user by this long, so that redeploying that one node does not reopen it. */
const LINGER_MS = 2000;

/** How much longer a reply is waited for once its node, or the bus, has stopped, unless its module usually takes longer. */
export const LAST_WAIT_MS = 400;

/** One line, one frame at a time. It knows no command. */
export class Bus extends EventEmitter<BusEvents> {
  readonly wire: Wire;
  private readonly connector: Link;
  readonly health: Health;
  readonly sender: Sender;
  readonly resync: Resync;
  readonly prober: Prober;
  readonly poller: Poller;
  readonly load: Load;
  readonly usage: Usage;
  /** Another sender on this line writes outputs, so an acknowledgement that names nobody may be meant for it. */
  otherWriterHeard = false;
  private readonly overheads = new Overheads();
  private readonly retrier: Retrier;
  private readonly queue: Queue;
  private readonly throttle: Throttle;
  private readonly scheduler: Scheduler;
  private readonly closing: Closing;
  private readonly self: Owner = { closed: false, user: "probes" };
  private users = 0;
  private linger: Timer | undefined;

  constructor(
    readonly transport: Transport,
    readonly settings: BusSettings,
    readonly clock: Clock,
    readonly memory: LineMemory,
    inherited: HealthSnapshot,
  ) {
    super();
    this.setMaxListeners(0);
    const { lateReplies, busy, dconLineEnd } = memory;
    const events: FramingEvents = {
      lateReply: (request) => this.lateReply(request),
      answered: ({ station }, overheadMs) => this.overheads.record(station, overheadMs),
      outOfStep: (why) => this.connector.replace(outOfStepError(transport.name, why)),
    };
    this.wire = new Wire(settings, clock, dconLineEnd, (wire) =>
      settings.medium.numbersReplies
        ? new TcpFraming(settings, clock, wire, events)
        : new SerialFraming(settings, clock, wire, events, lateReplies),
    );
    const { framing, pacing } = this.wire;
    this.connector = new Link(transport, clock, { data: (chunk) => this.wire.receive(chunk), changed: (state) => this.linkChanged(state) });
    this.health = new Health(settings.timeoutMs, (module, previous) => this.moduleChanged(module, previous), inherited);
    this.queue = new Queue(clock, settings.maxWaitMs, this.health, busy, () => this.load.crowdedOut());
    this.sender = new Sender(settings, clock, this.wire, this.health, busy);
    this.resync = new Resync(settings, clock, lateReplies, busy, this.health, this.sender, transport.failsSilently);
    this.retrier = new Retrier(settings, clock, pacing, lateReplies, this.health, this.sender, this.resync);
    const reconnect = transport.failsSilently ? () => this.reconnect() : undefined;
    const gatewayHeardAt = (): number => framing.gatewayHeardAt;
    this.prober = new Prober(clock, this.health, busy, { probe: (module) => this.probe(module), reconnect, gatewayHeardAt });
    this.load = new Load(
      clock,
      (overloaded) => this.emit("overload", overloaded),
      () => this.poller.isPolling,
    );
    this.usage = new Usage(clock);
    this.poller = new Poller(clock, (late) => this.load.pollFinished(late));
    this.throttle = new Throttle(this.health, settings.timeoutMs);
    this.closing = new Closing(clock, this.health, busy, this.connector, () => this.cancelJobs());
    const line = { link: this.connector, pacing, closing: this.closing, load: this.load, usage: this.usage, busy };
    this.scheduler = new Scheduler(clock, this.queue, this.health, this.throttle, line, (entry, access) => this.work(entry, access));
  }

  get link(): LinkState {
    return this.connector.state;
  }

  get lineName(): string {
    return this.transport.name;
  }

  get traffic(): Wire["traffic"] {
    return this.wire.traffic;
  }

  get timing(): Wire["pacing"] {
    return this.wire.pacing;
  }

  /** The modules that did not answer their last frame. */
  get unanswering(): Station[] {
    return this.health.unanswering;
  }

  /** When any module last answered. */
  get heardAt(): number {
    return Math.max(...this.health.all.map(({ heardAt }) => heardAt));
  }

  station(station: Station): { state: ModuleState; isSilent: boolean; isAnswering: boolean; heardAt: number } {
    const { health } = this;
    const isAnswering = health.responsivenessOf(station) === "answering";
    return {
      state: health.stateOf(station),
      isSilent: health.isSilent(station),
      isAnswering,
      heardAt: health.find(station)?.heardAt ?? -Infinity,
    };
  }

  watch(station: Station): () => void {
    return this.prober.watch(station);
  }

  forget(station: Station): void {
    this.health.forget(station);
  }

  poll(intervalMs: number, run: () => Promise<void>, owner?: Owner): () => void {
    return this.poller.add(intervalMs, run, owner && this.usage.startPolls(owner, intervalMs));
  }

  /** How many requests wait for the line, polls and urgent ones aside. */
  get waiting(): number {
    return this.queue.size;
  }

  get statistics(): BusStatistics {
    const modules = this.health.all.map(({ statistics }) => ({ ...statistics }));
    const { share: load, overloaded } = this.load;
    return { link: this.connector.state.kind, load, overloaded, waiting: this.waiting, modules, users: this.usage.users };
  }

  /** Keeps the port open until the returned function is called. A bus that nobody holds opens nothing. */
  hold(): () => void {
    this.users++;
    this.linger?.cancel();
    if (!this.isClosing) this.connector.start();
    let held = true;
    return () => {
      if (held && --this.users === 0 && !this.isClosing) this.linger = this.clock.after(LINGER_MS, () => void this.connector.stop());
      held = false;
    };
  }

  run<T>(job: Job<T>): Promise<T> {
    const { state } = this.connector;
    if (this.closing.cancels(job) || state.kind === "idle") return Promise.reject(closedError());
    if (state.kind === "down") return Promise.reject(state.error);
    this.throttle.noteDemand(job, this.clock.now());
    const { station, whenOffline, share } = job;
    if (!station || this.health.stateOf(station) !== "offline" || job.owner === this.self) return this.enqueue(job);
    this.prober.want(station);
    if (!whenOffline) return this.enqueue(job);
    if (whenOffline === "fail" || !this.prober.admitsTrial(station, share?.key ?? "")) return Promise.reject(this.offlineError(station));
    return this.enqueue(job).catch((error: unknown) => {
      throw hasCode(error, "TIMEOUT", "EXPIRED") && this.health.stateOf(station) === "offline" ? this.offlineError(station) : error;
    });
  }

  /** Says that the module is offline, with the likeliest cause. */
  offlineError(station: Station): DconError {
    return offlineError(station, this.settings, this.health.overrunsTimeout(station, this.clock.now()));
  }

  /** How long an exchange of so many bytes with this module keeps the line, going by its last ones. */
  exchangeMs(station: Station, bytes: number): number {
    return this.wire.pacing.wireMs(bytes) + this.overheads.of(station) + this.settings.gapMs;
  }

  get isClosing(): boolean {
    return this.closing.phase !== "open";
  }

  /** Fails all that `owner` has waiting, and sends nothing more for it. */
  dismiss(owner: Owner): void {
    owner.closed = true;
    this.cancelJobs();
  }

  /** Begins the close. From now on only urgent jobs run, and not for long. */
  stop(): void {
    if (this.isClosing) return;
    this.linger?.cancel();
    this.prober.suspend();
    this.load.stop();
    this.endWaitSoon();
    this.closing.enter("stopping");
  }

  /** Settles once the jobs that have started, on `station` or on any, are over. */
  settled(station?: Station): Promise<void> {
    return this.scheduler.settled(station);
  }

  async close(): Promise<void> {
    this.stop();
    this.closing.enter("closed");
    await this.settled();
    await this.wire.drain().catch(() => undefined);
    await this.connector.stop();
  }

  private enqueue<T>(job: Job<T>): Promise<T> {
    if (job.lane !== "poll") this.usage.noteAsked(job.owner);
    const result = this.queue.add(job);
    this.scheduler.wake();
    return result;
  }

  /** Ends the jobs whose owner has stopped, or that a close no longer allows. */
  private cancelJobs(): void {
    this.queue.reject(({ job }) => (this.closing.cancels(job) ? closedError() : undefined));
    this.scheduler.abort((entry) => this.scheduler.cancellation(entry));
    const { current } = this.scheduler;
    if (!current || !this.scheduler.cancellation(current)) return;
    if (this.closing.isOverdue(current.job)) this.wire.endWaitWithin(0);
    else this.endWaitSoon();
  }

  private endWaitSoon(): void {
    const station = this.scheduler.current?.job.station;
    this.wire.endWaitWithin(Math.max(LAST_WAIT_MS, (station && this.sender.usualMs({ station })) ?? 0));
  }

  private linkChanged(state: LinkState): void {
    if (state.kind === "up") {
      this.wire.attach(state.connection);
      if (!this.isClosing) this.prober.resume();
      this.scheduler.wake();
    } else {
      const error = (state.kind === "down" ? state.error : state.kind === "connecting" && state.after) || closedError();
      this.wire.detach(error);
      this.prober.suspend();
      if (state.kind !== "connecting") {
        this.queue.reject(() => error);
        this.scheduler.abort(() => error);
      } else if (this.closing.phase === "ending") this.cancelJobs();
    }
    this.emit("link", state);
  }

  private lateReply(request: Request): void {
    const now = this.clock.now();
    this.health.recordLate(request, now);
    if (this.health.overrunsTimeout(request.station, now)) this.emit("overrun", request.station);
  }

  private moduleChanged(module: ModuleHealth, previous: ModuleState): void {
    const { station } = module.request;
    const { state } = module.statistics;
    if (!this.isClosing) this.prober.stateChanged(module);
    if (state === "offline") {
      this.queue.reject((waiter) => (waiter.job.whenOffline && isFor(waiter, station) ? this.offlineError(station) : undefined));
      this.queue.thinOut(station);
    }
    this.emit("module", station, state, previous);
  }

  private probe({ request }: ModuleHealth): Promise<void> {
    const work = (turn: Turn): Promise<void> => turn.probe(request);
    return this.run({ lane: "background", owner: this.self, station: request.station, oneRead: true, work }).catch(() => undefined);
  }

  /** As a job, so that it cuts no exchange short. */
  private reconnect(): void {
    const work = (): Promise<void> => Promise.resolve(this.connector.reconnect());
    this.run({ lane: "urgent", owner: this.self, work }).catch(() => undefined);
  }

  private async work({ job, waiters }: Entry, access: LineAccess): Promise<void> {
    const turn: Turn = {
      ask: (request) => this.retrier.ask(request, access),
      probe: (request) => this.retrier.probe(request, access),
      broadcast: async (broadcast) => (access.check(), this.wire.broadcast(broadcast)),
    };
    const wants = waiters.reduce((all, waiter) => all | (waiter.job.share?.wants ?? 0), 0);
    try {
      const value = await job.work(turn, wants);
      // Results are handed out once the next job's frame is on its way, so that the flow's work overlaps with the wire's.
      process.nextTick(() => waiters.forEach((waiter) => waiter.resolve(value)));
    } catch (error) {
      process.nextTick(() => waiters.forEach((waiter) => waiter.reject(error)));
    }
    // A scan may have left the port at another baud rate.
    const holdsLine = this.scheduler.current?.job === job;
    if (job.lane === "background" && holdsLine) await this.wire.tune(this.settings.baudRate).catch(() => undefined);
  }
}
