import type { Node, NodeAPI } from "node-red";
import { closedError, type NodeUser, type Owner } from "../../../src/bus";
import { atMost } from "../../../src/clock";
import { DconError, hasCode, textOf } from "../../../src/errors";
import { noteFailedWrite } from "../../../src/features/failed-writes";
import { Devices } from "../../../src/modules/devices";
import type { Network } from "../../../src/network";
import { t, type Translations } from "../../../src/text";
import { Addressees } from "./addressees";
import type { Handler, NodeSpec } from "./context";
import { CutOffWrites } from "./cut-off-writes";
import { findBus, settingsOf, type BusNode, type Config } from "./host";
import { hostTranslations, localise } from "./language";
import { noteFailure, Outlet, type Send } from "./outlet";
import type { Result } from "./result";
import type { Message, Settings } from "./settings";
import { Status } from "./status";
import { pathOf } from "./variables";

/** A node whose deciding setting is itself wrong counts as self-starting, so that the error reaches Catch. */
function isSelfStarting(spec: NodeSpec, settings: Settings): boolean {
  try {
    return spec.selfStarting?.(settings) ?? false;
  } catch {
    return true;
  }
}

/**
 * How long a stopping node waits for its last switch-offs, since its bus may close next. It covers one unanswered request that is
 * already on the line, and the switch-offs themselves.
 */
const LAST_OFFS_MS = 700;
/** Slow devices add to that, up to this. The bus must still close within the 15 s that Node-RED gives a node. */
const LONGEST_STOP_MS = 4000;

/** One run of a flow node on one bus: its setup, each message up to `done`, and its stop. */
export class FlowNode {
  readonly bus: BusNode | undefined;
  private readonly user: NodeUser;
  private readonly owner: Owner;
  private readonly ownerOfOffs: Owner;
  private readonly cutOffWrites = new CutOffWrites();
  private readonly starts: (() => void)[] = [];
  private readonly stops: (() => unknown)[] = [];
  private readonly reasonsToRestart: (() => boolean)[] = [];
  private readonly pending = new Set<Promise<void>>();
  private readonly translations: Translations;
  private readonly status: Status;
  private readonly outlet: Outlet;
  private readonly addressees: Addressees;
  private readonly settings: Settings;
  private network: Network | undefined;
  private handler: Handler | undefined;
  private stopped: Promise<void> | undefined;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    config: Config,
    private readonly spec: NodeSpec,
  ) {
    // In a subflow a node runs under an id that the editor does not know, so only the path finds it there.
    this.user = { id: node.id, name: node.name ? String(node.name) : null, type: node.type, path: pathOf(config) };
    this.owner = { closed: false, user: this.user };
    this.ownerOfOffs = { closed: false, parent: this.owner };
    this.bus = findBus(RED, config.bus);
    this.translations = this.bus?.translations ?? hostTranslations(RED);
    this.status = new Status(node, this.translations);
    this.outlet = new Outlet(RED, node, this.translations);
    this.addressees = new Addressees(this.status);
    const settings = (this.settings = settingsOf(RED, node, config));
    try {
      this.handler = this.start(spec, settings);
    } catch (error) {
      this.handler = () => Promise.reject(error);
      this.giveUp(error, isSelfStarting(spec, settings));
    }
    this.whenWatched(() => this.status.repeat());
  }

  get isOutdated(): boolean {
    return this.reasonsToRestart.some((holds) => holds());
  }

  receive(msg: Message, send: Send, done: (error?: Error) => void): void {
    const handle = async (handler: Handler): Promise<void> => {
      let result: Result;
      this.addressees.forget(msg);
      try {
        if (this.owner.closed) throw closedError();
        result = await handler(msg);
        this.addressees.turnStatusTo(this.addressees.of(msg));
        this.deliver(result, msg, send, this.deviceOf(msg));
      } catch (error) {
        const line = this.bus?.line;
        const writeTarget = this.spec.writes?.(this.settings, msg, this.devices);
        if (writeTarget && line?.kind === "ready") noteFailedWrite(line.network.bus, writeTarget);
        this.addressees.turnStatusTo(this.addressees.of(msg));
        if (!this.owner.closed) this.status.error(error);
        else if (writeTarget) this.cutOffWrites.add(textOf(error));
        noteFailure(msg, error, this.deviceOf(msg));
        return done(localise(error, this.translations));
      }
      const [fault] = result.faults ?? [];
      if (fault) noteFailure(msg, fault.error, this.deviceOf(msg));
      done(fault && localise(fault.error, this.translations));
    };
    if (this.handler) this.track(handle(this.handler));
    else done();
  }

  stop(): Promise<void> {
    return (this.stopped ??= this.windUp());
  }

  private get devices(): Devices {
    const line = this.bus?.line;
    return line?.kind === "ready" ? line.network.modules.devices : new Devices();
  }

  /** The name of the listed device that a message, or without one a poll, went to. */
  private deviceOf(msg: Message | undefined): string | undefined {
    const station = this.addressees.of(msg);
    return station && this.devices.at(station)?.name;
  }

  private start(spec: NodeSpec, settings: Settings): Handler | undefined {
    const { RED, node, owner, ownerOfOffs, status, addressees } = this;
    const line = this.bus?.line;
    if (!line) throw new DconError("BAD_CONFIG", t`The node has no bus, or its bus is disabled. Open the node and choose one`);
    if (line.kind === "broken") throw line.error;
    const { network, simulator } = line;
    this.outlet.topic = settings.text("topic");
    const handler = spec.setup({
      ...{ RED, node, settings, network, simulator, owner, status, addressees },
      path: this.user.path,
      caller: (msg) => ({ owner, ownerOfOffs, urgency: msg ? "message" : "poll" }),
      onStart: (start) => this.starts.push(start),
      onStop: (stop) => this.stops.push(stop),
      restartIf: (isOutdated) => this.reasonsToRestart.push(isOutdated),
      emit: (result) => (owner.closed ? undefined : this.emit(result)),
      fail: (error) => this.fail(error),
      raise: (error) => this.outlet.raise(error, undefined),
      warn: (text) => node.warn(text.render(this.translations)),
      inform: (text) => node.log(text.render(this.translations)),
    });
    this.network = network;
    this.stops.push(status.follow(network.modules), network.bus.hold());
    for (const start of this.starts) start();
    return handler;
  }

  private giveUp(error: unknown, toCatch: boolean): void {
    const stopped = this.release().then(() => this.status.error(error));
    this.status.error(error);
    this.track(stopped);
    // That is no fault: the node only rests, in grey.
    if (hasCode(error, "NOT_FITTED")) return;
    if (!toCatch) this.node.warn(localise(error, this.translations).message);
    else this.whenWatched(() => this.fail(error));
  }

  /** Catch and Status nodes join the flow only after all its nodes have been made. */
  private whenWatched(tell: () => void): void {
    setImmediate(() => (this.owner.closed ? undefined : tell()));
  }

  private emit(result: Result): void {
    const device = this.deviceOf(undefined);
    this.deliver(result, {}, (messages) => this.node.send(messages), device);
    for (const { error, label } of result.faults ?? []) this.outlet.raise(error, device, label);
  }

  private fail(error: unknown): void {
    this.status.error(error);
    this.outlet.raise(error, this.deviceOf(undefined));
  }

  private track(work: Promise<void>): void {
    const tracked: Promise<void> = work.catch((error: unknown) => this.node.error(error)).then(() => void this.pending.delete(tracked));
    this.pending.add(tracked);
  }

  private deliver(result: Result, original: Message, send: Send, device: string | undefined): void {
    const { summary, warning, noValue } = result;
    this.outlet.send(result, original, send, device);
    if (this.owner.closed) return;
    if (noValue) this.status.noValue(summary);
    else this.status.value(summary, warning);
  }

  private async release(): Promise<void> {
    const stops = this.stops.splice(0);
    // Begun together, so that a watchdog's last feed does not wait for a pulse on a dead module.
    await Promise.all(stops.map(async (stop) => stop()));
  }

  private async windUp(): Promise<void> {
    this.owner.closed = true;
    const bus = this.network?.bus;
    bus?.dismiss(this.owner);
    const ended = Promise.all(this.pending).then(() => {
      for (const line of this.cutOffWrites.lines) this.node.warn(line.render(this.translations));
    });
    await (bus && this.spec.writes ? atMost(bus.clock, Math.min(LAST_OFFS_MS + bus.slowDevicesMs, LONGEST_STOP_MS), ended) : ended);
    await this.release();
    this.node.status({});
  }
}
