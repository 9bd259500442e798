import { EventEmitter } from "node:events";
import type { Clock, Timer } from "../clock";
import { hasCode, type DconError } from "../errors";
import type { Station, Tuning } from "../protocol/address";
import { retuned, type Request } from "../protocol/request";
import { quietMs } from "../protocol/timing";
import type { Transport } from "../transport/transport";
import { closedError, offlineError, type Circumstances } from "./errors";
import { inherit, type BusHandover } from "./handover";
import type { Job, Owner, Turn } from "./job";
import type { UnsolicitedListener } from "./line/framing";
import type { LinkState } from "./line/link";
import type { Timing } from "./line/pacing";
import type { Traffic } from "./line/traffic";
import { Wire } from "./line/wire";
import { Load } from "./metrics/load";
import { Usage } from "./metrics/usage";
import type { LineUser } from "./metrics/users";
import type { LineAccess } from "./recovery/line-access";
import { Resync } from "./recovery/resync";
import { Retrier } from "./recovery/retrier";
import { Sender, type KeepAlive } from "./recovery/sender";
import { Closing } from "./scheduling/closing";
import { isFor } from "./scheduling/entry";
import { Poller } from "./scheduling/poller";
import { Scheduler } from "./scheduling/scheduler";
import type { BusSettings } from "../protocol/bus-settings";
import { LinkCheck } from "./stations/link-check";
import { Prober } from "./stations/prober";
import type { ModuleState } from "./stations/history";
import { stationWith } from "./stations/profile";
import type { ModuleStatistics, StationRecord, StationView } from "./stations/station";
import { Stations } from "./stations/stations";

export interface BusEvents {
  link: [state: LinkState];
  module: [station: Station, state: ModuleState, previous: ModuleState];
  /** A frame to the station has got no usable reply, so another module may be at its address by now. */
  failure: [station: Station];
  /** A reply has come after the timeout. */
  slow: [station: Station];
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

/** This is outside the class, since a request may outlast its bus, and must not keep that in memory. */
function tunedTo(settings: BusSettings, tuning: Tuning): (station: Station) => Station {
  return (station) => stationWith(settings, station, tuning);
}

/** One line, one frame at a time. It builds the parts in the folders beside this file, and passes events between them. */
export class Bus extends EventEmitter<BusEvents> {
  readonly handover: BusHandover;
  private readonly wire: Wire;
  private readonly stations: Stations;
  private readonly prober: Prober;
  private readonly linkCheck: LinkCheck | undefined;
  private readonly sender: Sender;
  private readonly resync: Resync;
  private readonly retrier: Retrier;
  private readonly meter: Load;
  private readonly usage: Usage;
  private readonly poller: Poller;
  private readonly closing: Closing;
  private readonly scheduler: Scheduler;
  private readonly self: Owner = { closed: false, user: "probes" };
  private holds = 0;
  private linger: Timer | undefined;

  constructor(
    private readonly transport: Transport,
    readonly settings: BusSettings,
    readonly clock: Clock,
    previous?: BusHandover,
  ) {
    super();
    this.setMaxListeners(0);
    const { line, busy, histories, summaries } = inherit(previous, settings);

    const stations = (this.stations = new Stations(
      settings,
      { stateChanged: (record, before) => this.stateChanged(record, before), failed: (record) => this.failed(record) },
      summaries,
      histories,
    ));
    const probe = (record: StationRecord): Promise<void> => this.probe(record);
    this.prober = new Prober(clock, stations, probe);
    if (transport.failsSilently) this.linkCheck = new LinkCheck(clock, stations, busy, { probe, reconnect: () => this.reconnect() });

    const wire = (this.wire = new Wire(transport, settings, clock, line, (station) => stations.at(station).profile, {
      linkChanged: (state) => this.linkChanged(state),
      answered: ({ station, purpose }, ms) => (purpose.kind === "search" ? undefined : stations.at(station).noteTurnaround(ms)),
      lateReply: (request, afterTimeout) => this.lateReply(request, afterTimeout),
      inStep: () => this.linkCheck?.noteInStep(),
    }));

    const linkKind = settings.medium.numbersReplies ? "numbered" : transport.failsSilently ? "socket" : "port";
    this.sender = new Sender(clock, wire, stations, busy);
    this.resync = new Resync(clock, line.pendingReplies, busy, stations, this.sender, linkKind);
    this.retrier = new Retrier(clock, line.pendingReplies, stations, this.sender, this.resync, (record) => this.circumstances(record));

    const load = (this.meter = new Load(
      clock,
      (overloaded) => this.emit("overload", overloaded),
      () => this.poller.isPolling,
    ));
    const usage = (this.usage = new Usage(clock));

    this.poller = new Poller(clock, (late) => load.pollFinished(late));
    const closing = (this.closing = new Closing(clock, stations, busy, wire, () => this.cancelJobs()));
    const work = (job: Job, wants: number, access: LineAccess): Promise<unknown> => job.work(this.turnWith(access, job), wants);
    this.scheduler = new Scheduler({ clock, wire, stations, busy, closing, load, usage, work });

    this.handover = { settings, line, busy, histories, summaries: () => stations.summaries };
  }

  // Jobs

  /** Queues a job, and gives its result. */
  run<T>(job: Job<T>): Promise<T> {
    const { link } = this;
    if (this.closing.cancels(job) || link.kind === "idle") return Promise.reject(closedError());
    if (link.kind === "down") return Promise.reject(link.error);
    this.scheduler.noteDemand(job);
    const record = job.station && this.stations.at(job.station);
    return record?.state === "offline" && job.owner !== this.self ? this.runWhileOffline(job, record) : this.scheduler.add(job);
  }

  /** Calls `poll`, which must not reject, now and on each tick, until the returned function is called. Its cost is put down to `owner`. */
  poll(intervalMs: number, poll: () => Promise<void>, owner?: Owner): () => void {
    if (owner) this.scheduler.noteInterval(owner, intervalMs);
    return this.poller.add(intervalMs, poll, owner && this.usage.startPolls(owner, intervalMs));
  }

  /** Fails all that `owner` has waiting, and sends nothing more for it. */
  dismiss(owner: Owner): void {
    owner.closed = true;
    this.cancelJobs();
  }

  /** Settles once the jobs that have started, on `station` or on any, are over. */
  settled(station?: Station): Promise<void> {
    return this.scheduler.settled(station);
  }

  /** A switch-off for `station` falls due in `ms`, so reads that would make it late wait for it. The returned function ends that. */
  expectOff(station: Station, ms: number): () => void {
    return this.scheduler.expectOff(station, this.clock.now() + ms);
  }

  /** From now on `keepAlive` is asked before each frame whether a broadcast has to go first. */
  keepAlive(keepAlive: KeepAlive): void {
    this.sender.keepAlive = keepAlive;
  }

  /** From now on `listener` hears the DCON lines that answer no request. */
  listen(listener: UnsolicitedListener): void {
    this.wire.unsolicited = listener;
  }

  // Stations

  station(station: Station): StationView {
    return this.stations.at(station);
  }

  /** The station at this address that listens with `tuning`, which need not be the one that the bus has for the address. */
  stationWith(station: Station, tuning: Tuning): Station {
    return stationWith(this.settings, station, tuning);
  }

  /** Gives `station` the pause that one of its maps asks for, unless it has its own, until the returned function is called. */
  addPause(station: Station, pauseMs: () => number): () => void {
    return this.stations.addPause(station, pauseMs);
  }

  /** The most that the devices' own timeouts and pauses can add to the wait of a write that is next in line. */
  get slowDevicesMs(): number {
    const { stations, settings } = this;
    const timeouts = settings.stations?.map(({ timeoutMs = 0 }) => (timeoutMs > settings.timeoutMs ? timeoutMs : 0)) ?? [];
    const timeoutMs = Math.max(0, ...timeouts);
    return timeoutMs + quietMs(settings, timeoutMs) + Math.max(0, ...stations.asked.map((record) => stations.pauseMs(record)));
  }

  /** Keeps `station` probed whenever it is offline, until the returned function is called. */
  watch(station: Station): () => void {
    this.stations.at(station).watchers++;
    return () => void this.stations.at(station).watchers--;
  }

  /** The module has moved to another address, so nothing that is known of this one holds any more. */
  forget(station: Station): void {
    this.prober.forget(this.stations.at(station));
    this.stations.forget(station);
  }

  /** Says that the module is offline, with the likeliest cause. */
  offlineError(station: Station): DconError {
    const record = this.stations.at(station);
    return offlineError(station, this.circumstances(record), record.lastFailure);
  }

  /** How long an exchange of so many bytes with this module keeps the line, going by its last ones. */
  exchangeMs(station: Station, bytes: number): number {
    const { profile, turnaroundMs } = this.stations.at(station);
    // A link that is faster than its baud rate says has a turnaround below zero.
    return this.timing.bytesMs(station.protocol, bytes, profile.baudRate) + Math.max(0, turnaroundMs ?? 0) + this.settings.gapMs;
  }

  /** The least pause between two reads that this unit ignores, if it cannot be resynced. */
  leastPauseMs(station: Station): number {
    return this.resync.leastPauseMs(this.stations.at(station));
  }

  /** The modules that did not answer their last frame. */
  get unanswering(): Station[] {
    return this.stations.asked.flatMap(({ station, isUnanswering }) => (isUnanswering ? station : []));
  }

  /** When any module last answered. */
  get heardAt(): number {
    return Math.max(...this.stations.asked.map(({ heardAt }) => heardAt));
  }

  // The line

  /** A device path, `host:port` or `simulator`. */
  get lineName(): string {
    return this.transport.name;
  }

  get link(): LinkState {
    return this.wire.link.state;
  }

  /** What the port is set to at this moment. */
  get baudRateNow(): number {
    return this.wire.baudRate;
  }

  get timing(): Timing {
    return this.wire.pacing;
  }

  get traffic(): Traffic {
    return this.wire.traffic;
  }

  get load(): Readonly<Pick<Load, "share" | "overloaded" | "cause">> {
    return this.meter;
  }

  /** How many requests wait for the line, polls and urgent ones aside. */
  get waiting(): number {
    return this.scheduler.waiting;
  }

  get statistics(): BusStatistics {
    const modules = this.stations.withHistory.map(({ statistics }) => statistics);
    const { share: load, overloaded } = this.load;
    return { link: this.link.kind, load, overloaded, waiting: this.waiting, modules, users: this.usage.users };
  }

  // Opening and closing

  /** Keeps the port open until the returned function is called. A bus that nobody holds opens nothing. */
  hold(): () => void {
    const { link } = this.wire;
    this.holds++;
    this.linger?.cancel();
    if (!this.isClosing) link.start();
    let held = true;
    return () => {
      if (held && --this.holds === 0 && !this.isClosing) this.linger = this.clock.after(LINGER_MS, () => void link.stop());
      held = false;
    };
  }

  get isClosing(): boolean {
    return this.closing.hasBegun;
  }

  /** Begins the close. From now on only urgent jobs run, and not for long. */
  stop(): void {
    if (this.isClosing) return;
    this.linger?.cancel();
    this.prober.suspend();
    this.meter.stop();
    this.endWaitSoon();
    this.closing.enter("stopping");
  }

  async close(): Promise<void> {
    this.stop();
    this.closing.enter("closed");
    await this.settled();
    await this.wire.drain().catch(() => undefined);
    await this.wire.link.stop();
  }

  /** Dialects know only addresses. So the requests of a job whose station has a `tuning` are given that here. */
  private turnWith(access: LineAccess, { station, toAllUnits }: Job): Turn {
    const tuning = station?.tuning;
    const tuned = <T>(request: Request<T>): Request<T> => (tuning ? retuned(request, tunedTo(this.settings, tuning)) : request);
    return {
      ask: (request) => this.retrier.ask(tuned(request), access),
      probe: (request) => this.retrier.probe(tuned(request), access),
      broadcast: async (broadcasts) => {
        if (toAllUnits) return this.sender.sendToAllUnits(broadcasts, access);
        access.check();
        for (const broadcast of broadcasts) await this.wire.broadcast(broadcast);
      },
      drain: () => this.wire.drain(),
    };
  }

  /** Writes wait for a turn, since the module may still hear. Reads fail at once, but for a trial on a unit that no probe may find. */
  private runWhileOffline<T>(job: Job<T>, record: StationRecord): Promise<T> {
    const { station } = record;
    this.prober.noteWanted(record);
    if (!job.whenOffline) return this.scheduler.add(job);
    if (job.whenOffline === "fail" || !this.prober.admitsTrial(record, job.share?.key ?? ""))
      return Promise.reject(this.offlineError(station));
    return this.scheduler.add(job).catch((error: unknown) => {
      throw hasCode(error, "TIMEOUT", "EXPIRED") && record.state === "offline" ? this.offlineError(station) : error;
    });
  }

  private circumstances(record: StationRecord): Circumstances {
    return { medium: this.settings.medium, profile: record.profile, isSlow: record.isSlow(this.clock.now()) };
  }

  /** Ends the jobs whose owner has stopped, or that a close no longer allows. */
  private cancelJobs(): void {
    const { scheduler, closing } = this;
    scheduler.rejectWaiting(({ job }) => (closing.cancels(job) ? closedError() : undefined));
    scheduler.abort((entry) => scheduler.cancellation(entry));
    const { current } = scheduler;
    if (!current || !scheduler.cancellation(current)) return;
    if (closing.isOverdue(current.job)) this.wire.endWaitWithin(0);
    else this.endWaitSoon();
  }

  private endWaitSoon(): void {
    const station = this.scheduler.current?.job.station;
    this.wire.endWaitWithin(Math.max(LAST_WAIT_MS, (station && this.sender.usualMs(this.stations.at(station))) ?? 0));
  }

  private linkChanged(state: LinkState): void {
    if (state.kind === "up") {
      if (!this.isClosing) this.prober.resume();
      this.scheduler.wake();
    } else if (state.kind === "connecting") {
      if (this.closing.phase === "ending") this.cancelJobs();
    } else {
      const error = state.kind === "down" ? state.error : closedError();
      this.prober.suspend();
      this.scheduler.rejectWaiting(() => error);
      this.scheduler.abort(() => error);
    }
    this.emit("link", state);
  }

  private lateReply(request: Request, afterTimeout: boolean): void {
    const now = this.clock.now();
    const record = this.stations.at(request.station);
    record.noteLateReply(request, afterTimeout, now);
    if (record.isSlow(now)) this.emit("slow", record.station);
  }

  private failed({ station }: StationRecord): void {
    this.linkCheck?.noteFailure();
    this.emit("failure", station);
  }

  private stateChanged(record: StationRecord, previous: ModuleState): void {
    const { station, state } = record;
    this.prober.stateChanged(record);
    if (state === "offline") {
      this.scheduler.rejectWaiting((waiter) => (waiter.job.whenOffline && isFor(waiter, station) ? this.offlineError(station) : undefined));
      this.scheduler.thinOut(station);
    }
    this.emit("module", station, state, previous);
  }

  private async probe({ station, lastRequest }: StationRecord): Promise<void> {
    if (!lastRequest) return;
    const work = (turn: Turn): Promise<void> => turn.probe(lastRequest);
    await this.run({ lane: "background", owner: this.self, station, oneRead: true, work }).catch(() => undefined);
  }

  /** As a job, so that it cuts no exchange short. Offline modules are probed at once on the new connection. */
  private reconnect(): void {
    const work = async (): Promise<void> => {
      if (this.isClosing) return;
      this.prober.suspend();
      this.wire.flush();
    };
    this.run({ lane: "urgent", owner: this.self, work }).catch(() => undefined);
  }
}
