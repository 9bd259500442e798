// A box is one bus's devices on MQTT. After a kill the broker still holds their old values, each with a device that is `online`. So the
// box says that it is online itself only once it has put all that right:
//
//   plant/box1/status        offline   the last will
//   plant/box1/pump/RL1      false     the first polls after the restart
//   plant/box1/meter/status  offline
//   plant/box1/status        online
import type { Timer } from "../clock";
import { DconError, textOf } from "../errors";
import { NotFitted } from "../modules/devices";
import type { Caller } from "../modules/handle";
import type { Module } from "../modules/module";
import type { Modules } from "../modules/modules";
import { stationKey, type Station } from "../protocol/address";
import { quote, t, type Translations } from "../text";
import { asText } from "../values";
import { isEmpty, parseCommand, Refusal, requireFresh, type Command } from "./command";
import { DeviceTopics } from "./device-topics";
import { birthTopic } from "./home-assistant";
import { NOTHING, outdatedTopics, parseInventory } from "./inventory";
import { membersOf, unknownNames, type Member } from "./members";
import type { BoxOptions, Host } from "./options";
import { PolledDevice } from "./polled-device";

/** A device whose first poll takes longer is offline until then, so that it does not keep the whole box from being online. */
const FIRST_POLLS_MS = 5000;
/** A bridge whose queue is full drops what is published as the uplink returns. By this time the queue has room again. */
const AFTER_UPLINK_MS = 60_000;

/** A device, with what polls it or else the reason why nothing does. */
interface Entry {
  readonly name: string;
  readonly topics: DeviceTopics;
  readonly polled?: PolledDevice;
  readonly error?: unknown;
}

export interface Incoming {
  readonly topic: string;
  readonly payload: unknown;
  readonly retain: boolean;
}

/** What came of a command. `error` is present if it failed. */
export interface Outcome {
  readonly topic: string;
  /** That of the device, if it is polled. */
  readonly station: Station | undefined;
  readonly error?: unknown;
  answer(translations: Translations): string;
}

export interface DeviceState {
  readonly name: string;
  readonly isOnline: boolean;
  readonly error: unknown;
}

export class Box {
  private readonly byLevel = new Map<string, Entry>();
  private readonly byStation = new Map<number, PolledDevice>();
  private readonly errors: readonly DconError[];
  private readonly stops: (() => void)[] = [];
  private connectedAt: number;
  private isOnline = false;
  private greeting: Timer | undefined;
  private repetition: Timer | undefined;

  constructor(
    private readonly modules: Modules,
    private readonly options: BoxOptions,
    private readonly host: Host,
  ) {
    const { byLevel, errors } = membersOf(modules.devices, options.devices);
    this.errors = errors;
    for (const [level, member] of byLevel) this.byLevel.set(level, this.enter(member, new DeviceTopics(level, options, host)));
    this.connectedAt = modules.bus.clock.now();
  }

  /** Of the devices that should be there, which those that are not fitted are not. */
  get states(): DeviceState[] {
    const expected = [...this.byLevel.values()].filter(({ error }) => !(error instanceof NotFitted));
    return expected.map(({ name, topics, polled, error }) => ({
      name,
      isOnline: topics.state === "online",
      error: error ?? polled?.failure,
    }));
  }

  /** A wrong setting that concerns no device with topics. */
  get error(): DconError | undefined {
    return this.errors[0];
  }

  start(): void {
    const { modules, options, host } = this;
    this.subscribe();
    this.sendAll();
    for (const error of this.errors) host.fail(error);
    for (const name of unknownNames(modules.devices, options))
      host.warn(t`The settings name the device ${quote(name)}, which the bus does not list`);
    for (const { name, topics, polled, error } of this.byLevel.values()) {
      if (polled) this.stops.push(polled.start(options.intervals.get(name) ?? options.intervalMs));
      else if (error instanceof NotFitted) topics.offerNothing();
      else {
        topics.setOffline();
        host.fail(error, name);
      }
    }
    this.followBus();
    const overdue = modules.bus.clock.after(FIRST_POLLS_MS, () => {
      for (const { topics } of this.byLevel.values()) if (!topics.state) topics.setOffline();
      this.changed();
    });
    this.stops.push(() => overdue.cancel());
    this.changed();
  }

  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
    this.greeting?.cancel();
    this.repetition?.cancel();
    this.host.retain(this.options.topics.status, "offline");
  }

  /** The broker has been connected, perhaps anew. */
  connected(): void {
    this.connectedAt = this.modules.bus.clock.now();
    this.greet();
  }

  /** Subscribes and publishes everything again, once for all calls of this moment. */
  greet(): void {
    this.greeting ??= this.modules.bus.clock.after(0, () => {
      this.greeting = undefined;
      this.subscribe();
      this.sendAll();
    });
  }

  /** Gives an outcome if the message is a command. A topic that is not the box's is passed over. */
  async receive(message: Incoming, caller: Caller): Promise<Outcome | undefined> {
    const { topic, payload } = message;
    const { topics, discoveryPrefix, bridged } = this.options;
    const [device = "", signal = ""] = topics.levelsOf(topic) ?? [];
    if (device && topic === topics.command(device, signal))
      return isEmpty(payload) ? undefined : this.obey(device, signal, message, caller);
    if (device && topic === topics.inventory(device)) this.tidy(device, payload);
    // The last will of an earlier connection may come after this one has said that it is online.
    else if (topic === topics.status && this.isOnline && asText(payload) === "offline") this.host.retain(topic, "online");
    else if (bridged && topic === topics.uplink && String(asText(payload)) === "1") this.uplinkReturned();
    else if (discoveryPrefix !== undefined && topic === birthTopic(discoveryPrefix) && asText(payload) === "online") this.sendAll();
    return undefined;
  }

  private enter(member: Member, topics: DeviceTopics): Entry {
    const { name } = member;
    if ("error" in member) return { name, topics, error: member.error };
    const { device } = member;
    if (!device.fitted) return { name, topics, error: new NotFitted(device) };
    try {
      const polled = new PolledDevice(this.modules, device, topics, this.options, this.host, () => this.changed());
      this.byStation.set(stationKey(device), polled);
      return { name, topics, polled };
    } catch (error) {
      return { name, topics, error };
    }
  }

  private followBus(): void {
    const { modules, byStation } = this;
    const onLink = (): void => byStation.forEach((polled) => polled.review());
    const onModule = (station: Station): void => byStation.get(stationKey(station))?.review();
    const onChecked = ({ station }: Module): void => onModule(station);
    modules.on("checked", onChecked).bus.on("link", onLink).on("module", onModule);
    this.stops.push(() => modules.off("checked", onChecked).bus.off("link", onLink).off("module", onModule));
  }

  private changed(): void {
    if (!this.isOnline && [...this.byLevel.values()].every(({ topics }) => topics.state)) {
      this.isOnline = true;
      this.host.retain(this.options.topics.status, "online");
    }
    this.host.changed();
  }

  private subscribe(): void {
    const { topics, discoveryPrefix, bridged } = this.options;
    const news = [
      topics.command("+", "+"),
      topics.status,
      ...(bridged ? [topics.uplink] : []),
      ...(discoveryPrefix ? [birthTopic(discoveryPrefix)] : []),
    ];
    this.host.subscribe([...news.map((topic) => ({ topic, withRetained: false })), { topic: topics.inventory("+"), withRetained: true }]);
  }

  /** No last will is sent when a broker dies with the box, so an old `online` is taken back first. */
  private sendAll(): void {
    if (!this.isOnline) this.host.retain(this.options.topics.status, "offline");
    for (const { topics } of this.byLevel.values()) topics.sendAll();
    if (this.isOnline) this.host.retain(this.options.topics.status, "online");
  }

  /** To the central broker's clients, this is when the box has connected. */
  private uplinkReturned(): void {
    const { clock } = this.modules.bus;
    this.connectedAt = clock.now();
    this.sendAll();
    this.repetition?.cancel();
    this.repetition = clock.after(AFTER_UPLINK_MS, () => this.sendAll());
  }

  private tidy(level: string, payload: unknown): void {
    const { topics } = this.options;
    const [old, entry] = [parseInventory(payload), this.byLevel.get(level)];
    if (!old) return;
    if (entry) return entry.topics.tidy(old);
    for (const topic of [...outdatedTopics(topics, level, old, NOTHING), topics.statusOf(level), topics.inventory(level)])
      this.host.retain(topic, "");
  }

  private async obey(level: string, signal: string, { payload, retain }: Incoming, caller: Caller): Promise<Outcome> {
    const { options, host } = this;
    const entry = this.byLevel.get(level);
    const about = { topic: options.topics.answer(level, signal), station: entry?.polled?.module.station };
    let command: Command = {};
    try {
      command = parseCommand(payload);
      if (retain) throw new Refusal("RETAINED", t`A command must not be retained`);
      if (entry?.error) throw entry.error;
      const [label, twin] = entry?.polled?.choices.writableAt(signal) ?? [];
      if (!entry?.polled || label === undefined)
        throw new Refusal("UNKNOWN_OUTPUT", t`${quote(`${level}/${signal}`)} is not among what commands may set on this box`);
      if (twin !== undefined) throw entry.polled.choices.sharedTopic(label, twin);
      if (command.time === undefined && host.keepsCommands())
        throw new DconError("BAD_INPUT", t`The broker node has no clean session, so a command with no time may be an old one`);
      // A bridge can hold a command up while the box's own connection stays, so only its time can tell.
      requireFresh(command, options.requireTime || options.bridged, host.wallTime(), this.modules.bus.clock.now() - this.connectedAt);
      const value = await entry.polled.write(caller, label, command.value);
      return { ...about, answer: () => JSON.stringify({ ok: true, value, id: command.id }) };
    } catch (error) {
      const code = error instanceof Refusal ? error.answerCode : error instanceof DconError ? error.code : undefined;
      const answer = (translations: Translations): string =>
        JSON.stringify({ ok: false, code, error: textOf(error).render(translations), id: command.id });
      return { ...about, error, answer };
    }
  }
}
