// A value stays retained when its device fails, so the device's status must say at once that it no longer counts. But one lost frame on
// a noisy line must not make a whole device unavailable:
//
//   poll   values      online
//   poll   no reply    still online
//   poll   no reply    offline. So it is at once if the bus finds it silent, or if it refuses or is the wrong device
//   poll   values      all of them are published, and then online
import { closedError, type Owner } from "../bus";
import { DconError, hasCode, UNANSWERED, type ErrorCode } from "../errors";
import type { Device } from "../modules/devices";
import { Handle, type Caller } from "../modules/handle";
import type { Module } from "../modules/module";
import type { Modules } from "../modules/modules";
import { Choices } from "./choices";
import type { DeviceTopics } from "./device-topics";
import { MapSource } from "./map-source";
import { ModuleSource } from "./module-source";
import { OpenCommands } from "./open-commands";
import type { BoxOptions, Host } from "./options";
import type { Signal } from "./signals";
import type { Readings, Source } from "./source";

const PASSING: readonly ErrorCode[] = [...UNANSWERED, "EXPIRED", "QUEUE_FULL"];
/** These are told even in an outage that has been told already. */
const NEEDS_THE_USER: readonly ErrorCode[] = ["BAD_CONFIG", "UNKNOWN_MODEL", "UNSUPPORTED", "MISMATCH"];

/** One fitted device: its polls, its state and its writes. */
export class PolledDevice {
  readonly module: Module;
  readonly choices: Choices;
  /** Why it is offline, once a poll has found that. */
  failure: unknown;
  private readonly source: Source;
  private readonly owner: Owner;
  private signals: readonly Signal[] | undefined;
  private readonly commands = new OpenCommands();
  /** The signals are known, and each has a topic of its own. */
  private suitsChoices: boolean;
  private readsNothing = false;
  private lastPollFailed = false;
  private polling: Promise<void> | undefined;
  private pollAgain = false;

  /** Throws if the settings do not suit the device, as far as that is known without asking it. */
  constructor(
    private readonly modules: Modules,
    private readonly device: Device,
    private readonly topics: DeviceTopics,
    options: BoxOptions,
    private readonly host: Host,
    /** Told whenever it may have gone online or offline. */
    private readonly changed: () => void,
  ) {
    const map = device.mapId === undefined ? undefined : host.mapOf(device);
    this.choices = new Choices(device.name, options, map !== undefined);
    this.source = map ? new MapSource(device.name, map, this.choices, host.warn) : new ModuleSource(device.model, this.choices);
    if (this.source.signals) this.choices.offer(this.source.signals);
    this.suitsChoices = this.source.signals !== undefined;
    this.module = modules.at(device);
    this.owner = host.ownerOfPolls(device);
  }

  /** Polls until the returned function is called. */
  start(intervalMs: number): () => void {
    return this.module.bus.poll(intervalMs, () => this.poll(), this.owner);
  }

  /** The bus has news of the link or of this device. One that is back is read at once, as its next poll may be far off. */
  review(): void {
    if (this.isOutOfUse) {
      this.topics.setOffline();
      this.changed();
    } else if (this.topics.state !== "online" && this.module.bus.link.kind === "up") {
      // A poll with nothing to read does not wait for the link, so the one under way may have come too early.
      this.pollAgain ||= this.readsNothing;
      void this.poll();
    }
  }

  /** The signal is then read and published, changed or not, so that a switch on a screen soon shows what is true. */
  write(caller: Caller, label: string, value: unknown): Promise<unknown> {
    return this.commands.run(label, async () => {
      if (!this.suitsChoices) await this.requireSuitable();
      return this.writeAndRead(caller, label, value);
    });
  }

  /** Only a poll can tell whether a topic stands for one output, where the model is detected. */
  private async requireSuitable(): Promise<void> {
    await this.poll();
    if (!this.suitsChoices) throw this.failure ?? closedError();
  }

  private async writeAndRead(caller: Caller, label: string, value: unknown): Promise<unknown> {
    let wasTried = true;
    try {
      return await this.source.write(new Handle(this.modules, this.module, { ...caller, isRemote: true }), label, value);
    } catch (error) {
      wasTried = !hasCode(error, "BAD_INPUT");
      throw error;
    } finally {
      this.topics.forget(label);
      this.pollAgain ||= wasTried;
      if (wasTried) void this.poll();
    }
  }

  private get isOutOfUse(): boolean {
    const { bus, health, guard } = this.module;
    return bus.link.kind === "down" || health.state === "offline" || guard?.mismatch !== undefined;
  }

  /** One at a time, so that an older reading never follows a newer one. It does not reject. */
  private poll(): Promise<void> {
    return (this.polling ??= this.pollOnce().then(() => {
      this.polling = undefined;
      if (this.pollAgain) void this.poll();
    }));
  }

  private async pollOnce(): Promise<void> {
    const { owner } = this;
    this.pollAgain = false;
    try {
      const readings = await this.source.read(new Handle(this.modules, this.module, { owner, urgency: "poll" }));
      if (!owner.closed) this.take(readings);
    } catch (error) {
      if (!owner.closed && !hasCode(error, "CLOSED")) this.fail(error);
    }
    if (!owner.closed) this.changed();
  }

  private take({ signals, title, byLabel }: Readings): void {
    const { choices, topics } = this;
    if (signals !== this.signals) {
      this.suitsChoices = false;
      topics.offer(choices.offer(signals), title, choices.deadbands);
      this.suitsChoices = true;
      this.signals = signals;
      for (const text of choices.strays(signals)) this.host.warn(text);
    }
    this.readsNothing = byLabel.size === 0;
    this.lastPollFailed = false;
    this.failure = undefined;
    // A device with nothing to read gets this far without a frame, so only the bus can tell of it.
    if (this.isOutOfUse) topics.setOffline();
    else if (this.module.bus.link.kind === "up") topics.setOnline(byLabel);
  }

  private fail(error: unknown): void {
    const isTolerated = this.topics.state === "online" && !this.lastPollFailed && hasCode(error, ...PASSING);
    this.lastPollFailed = true;
    if (isTolerated) return;
    const isNews =
      !this.failure || (hasCode(error, ...NEEDS_THE_USER) && !(this.failure instanceof DconError && this.failure.code === error.code));
    this.failure = error;
    this.topics.setOffline();
    if (isNews) this.host.fail(error, this.device.name);
  }
}
