import type { Node, NodeAPI } from "node-red";
import { closedError, type Owner } from "../../../src/bus";
import { atMost } from "../../../src/clock";
import { DconError, textOf } from "../../../src/errors";
import { noteFailedWrite, type WriteTarget } from "../../../src/features/failed-writes";
import type { Caller } from "../../../src/modules/handle";
import type { Network } from "../../../src/network";
import type { SimulatedLine } from "../../../src/simulator";
import { t, type Text, type TextValue, type Translations } from "../../../src/text";
import { isRecord } from "../../../src/values";
import { Addressees } from "./addressees";
import { followRestarts } from "./bus-users";
import { CutOffWrites } from "./cut-off-writes";
import { findBus, onClose, settingsOf, type BusNode, type Config } from "./host";
import { hostTranslations, localise } from "./language";
import { lineUser } from "./line-user";
import type { Message, Settings } from "./settings";
import { Status } from "./status";
import { pathOf } from "./variables";

/** One message to send. Without a `payload` key, the incoming one goes on. */
export interface Output {
  readonly payload?: unknown;
  readonly dcon: { readonly address: number | null; readonly model: string | null } & Record<string, unknown>;
  /** Added to the topic when a reading is split. */
  readonly label?: string;
}

/** An error beside a result, for what that lacks. */
export interface Fault {
  readonly error: DconError;
  /** As an output's. */
  readonly label?: string;
}

export interface Result {
  readonly outputs: readonly Output[];
  /** For the status. A value and not a function, as the flow may change the payload before it is shown. */
  readonly summary: TextValue;
  readonly warning?: boolean;
  /** For a message, one at most. */
  readonly faults?: readonly Fault[];
  /** Faults have left nothing to send, whether or not they are news. */
  readonly noValue?: boolean;
}

export type Handler = (msg: Message) => Promise<Result>;

/** What a node's setup has to work with. */
export interface Context {
  readonly RED: NodeAPI;
  readonly node: Node;
  /** The ids of its tab, of each subflow instance around it, and its own, as they are saved. */
  readonly path: readonly string[];
  readonly settings: Settings;
  readonly network: Network;
  readonly simulator: SimulatedLine | undefined;
  readonly owner: Owner;
  readonly status: Status;
  readonly addressees: Addressees;
  /** Without a message, the node is polling. */
  caller(msg: Message | undefined): Caller;
  /** Runs once all settings have proved right and the port has been asked for. */
  onStart(start: () => void): void;
  /** Runs after the node's last request has ended, while the port is still open. */
  onStop(stop: () => unknown): void;
  /** A result or a failure that no message asked for. */
  emit(result: Result): void;
  fail(error: unknown): void;
  warn(text: Text): void;
}

export interface NodeSpec {
  setup(context: Context): Handler | undefined;
  /** Whether the node, so set, works with no message. A wrong setting then goes to Catch at once, as no message will carry it there. */
  selfStarting?(settings: Settings): boolean;
  /** Whose outputs the message was meant to set, if any. If it fails, the nodes that read them send their next reading. */
  writes?(settings: Settings, msg: Message): WriteTarget | undefined;
}

/** If the very setting that decides it is wrong, the node was probably meant to be. */
function isSelfStarting(spec: NodeSpec, settings: Settings): boolean {
  try {
    return spec.selfStarting?.(settings) ?? false;
  } catch {
    return true;
  }
}

/** Puts a Modbus exception's number where a Catch node finds it, and takes out the one from an earlier failure. */
function noteException(msg: Message, error: unknown): void {
  const exception = error instanceof DconError ? error.exception : undefined;
  const { exception: earlier, ...dcon } = isRecord(msg.dcon) ? msg.dcon : ({} as Message);
  if (exception !== undefined) msg.dcon = { ...dcon, exception };
  else if (earlier !== undefined) msg.dcon = dcon;
}

/** How long a node that stops waits for its last offs, since its bus may close next: for another's unanswered frame, and their own. */
const LAST_OFFS_MS = 700;

type Send = (messages: Message[][]) => void;

/** The life of a flow node on one bus: one path from a message to `done`, and from an error to the status. */
class FlowNode {
  readonly bus: BusNode | undefined;
  private readonly owner: Owner;
  private readonly ownerOfOffs: Owner;
  private readonly cutOffWrites = new CutOffWrites();
  private readonly starts: (() => void)[] = [];
  private readonly stops: (() => unknown)[] = [];
  private readonly pending = new Set<Promise<void>>();
  private readonly translations: Translations;
  private readonly status: Status;
  private readonly addressees: Addressees;
  private readonly settings: Settings;
  private network: Network | undefined;
  private handler: Handler | undefined;
  private stopped: Promise<void> | undefined;
  private topic = "";

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly config: Config,
    private readonly spec: NodeSpec,
  ) {
    this.owner = { closed: false, user: lineUser(node, config) };
    this.ownerOfOffs = { closed: false, parent: this.owner };
    this.bus = findBus(RED, config.bus);
    this.translations = this.bus?.translations ?? hostTranslations(RED);
    this.status = new Status(node, this.translations);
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

  receive(msg: Message, send: Send, done: (error?: Error) => void): void {
    const handle = async (handler: Handler): Promise<void> => {
      let result: Result;
      this.addressees.forget(msg);
      try {
        if (this.owner.closed) throw closedError();
        result = await handler(msg);
        this.addressees.turnStatusTo(this.addressees.of(msg));
        this.deliver(result, msg, send);
      } catch (error) {
        const line = this.bus?.line;
        const meant = this.spec.writes?.(this.settings, msg);
        if (meant && line?.kind === "ready") noteFailedWrite(line.network.bus, meant);
        this.addressees.turnStatusTo(this.addressees.of(msg));
        if (!this.owner.closed) this.status.error(error);
        else if (meant) this.cutOffWrites.add(textOf(error));
        noteException(msg, error);
        return done(localise(error, this.translations));
      }
      const [fault] = result.faults ?? [];
      if (fault) noteException(msg, fault.error);
      done(fault && localise(fault.error, this.translations));
    };
    if (this.handler) this.track(handle(this.handler));
    else done();
  }

  stop(): Promise<void> {
    return (this.stopped ??= this.windUp());
  }

  private start(spec: NodeSpec, settings: Settings): Handler | undefined {
    const { RED, node, owner, ownerOfOffs, status, addressees } = this;
    const line = this.bus?.line;
    if (!line) throw new DconError("BAD_CONFIG", t`The node has no bus, or its bus is disabled. Open the node and choose one`);
    if (line.kind === "broken") throw line.error;
    const { network, simulator } = line;
    this.topic = settings.text("topic");
    const handler = spec.setup({
      ...{ RED, node, settings, network, simulator, owner, status, addressees },
      path: pathOf(this.config),
      caller: (msg) => ({ owner, ownerOfOffs, urgency: msg ? "message" : "poll" }),
      onStart: (start) => this.starts.push(start),
      onStop: (stop) => this.stops.push(stop),
      emit: (result) => (owner.closed ? undefined : this.emit(result)),
      fail: (error) => this.fail(error),
      warn: (text) => node.warn(text.render(this.translations)),
    });
    this.network = network;
    this.stops.push(status.follow(network.bus), network.bus.hold());
    for (const start of this.starts) start();
    return handler;
  }

  private giveUp(error: unknown, toCatch: boolean): void {
    const stopped = this.release().then(() => this.status.error(error));
    this.status.error(error);
    if (!toCatch) this.node.warn(localise(error, this.translations).message);
    else this.whenWatched(() => this.fail(error));
    this.track(stopped);
  }

  /** Catch and Status nodes join the flow only after all its nodes have been made. */
  private whenWatched(tell: () => void): void {
    setImmediate(() => (this.owner.closed ? undefined : tell()));
  }

  private emit(result: Result): void {
    this.deliver(result, {}, (messages) => this.node.send(messages));
    for (const { error, label } of result.faults ?? []) this.raise(error, [this.topic, label].filter(Boolean).join("/"));
  }

  private fail(error: unknown): void {
    this.status.error(error);
    this.raise(error, this.topic);
  }

  private raise(error: unknown, topic: string): void {
    const msg = { _msgid: this.RED.util.generateId(), ...(topic && { topic }) };
    noteException(msg, error);
    this.node.error(localise(error, this.translations), msg);
  }

  private track(work: Promise<void>): void {
    const tracked: Promise<void> = work.catch((error: unknown) => this.node.error(error)).then(() => void this.pending.delete(tracked));
    this.pending.add(tracked);
  }

  private deliver({ outputs, summary, warning, faults, noValue }: Result, original: Message, send: Send): void {
    const timestamp = Date.now();
    const base = this.topic || (typeof original.topic === "string" ? original.topic : "");
    // A fault takes the original to Catch, which must not find another channel's value in it.
    const copies = outputs.map((_, index) =>
      index === 0 && !faults?.length ? original : (this.RED.util.cloneMessage(original) as Message),
    );
    const messages = outputs.map((output, index) => {
      const msg = copies[index] ?? original;
      if ("payload" in output) msg.payload = output.payload;
      if (output.label !== undefined) msg.topic = base ? `${base}/${output.label}` : output.label;
      else if (this.topic) msg.topic = this.topic;
      msg.dcon = { ...output.dcon, timestamp };
      return msg;
    });
    if (messages.length > 0) send([messages]);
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
    await (bus && this.spec.writes ? atMost(bus.clock, LAST_OFFS_MS, ended) : ended);
    await this.release();
    this.node.status({});
  }
}

/** Gives the node a new life whenever its bus has one. */
function run(RED: NodeAPI, node: Node, config: Config, spec: NodeSpec): void {
  let life = new FlowNode(RED, node, config, spec);
  let closed = false;
  let renewing: Promise<void> | undefined;
  const renew = (): void => {
    renewing = undefined;
    if (!closed) life = new FlowNode(RED, node, config, spec);
  };
  const stop = (): Promise<void> => life.stop().catch((error: unknown) => node.error(error));
  const unfollow = followRestarts(RED, {
    leave: (bus) => (life.bus === bus ? stop() : Promise.resolve()),
    rejoin() {
      if (life.bus !== findBus(RED, config.bus)) renewing ??= stop().then(renew);
    },
  });
  node.on("input", (msg, send, done) => life.receive(msg as Message, send, done));
  onClose(node, () => {
    closed = true;
    return life.stop().finally(unfollow);
  });
}

export function defineNode(type: string, spec: NodeSpec): (RED: NodeAPI) => void {
  return (RED) => {
    RED.nodes.registerType(type, function (this: Node, config: Config) {
      RED.nodes.createNode(this, config);
      run(RED, this, config, spec);
    });
  };
}
