import { channelCount } from "../../catalog/labels";
import type { Model } from "../../catalog/types";
import { toBits, toMask } from "../../protocol/bits";
import type { Agenda } from "../agenda";
import type { Frame } from "../wire/frame";
import type { World } from "../world";
import { DigitalInputs } from "./digital-inputs";
import type { Preset } from "./preset";

export interface SimulatedModule {
  readonly model: Model;
  /** The stored address; in INIT mode the module listens at 0 instead. */
  readonly address: number;
  readonly inputs: boolean[];
  readonly outputs: boolean[];
  readonly analogOutputs: number[];
  /** How many commands have stored something, whether or not it differed. */
  readonly eepromWrites: number;
  /** How many commands have calibrated it. `$AA7N` counts on an output module that has no such read, as the 7022. */
  readonly calibrations: number;
  readonly tripped: boolean;
  set(world: World): void;
}

/** What a module is given by the line that it is on. */
export interface Site {
  readonly agenda: Agenda;
  readonly lively: boolean;
  readonly baudRate: number;
  readonly checksum: boolean;
  /** Sends a frame unasked, and tells when it will have passed. */
  announce(device: Device, frame: Frame): number;
  outputsChanged(device: Device): void;
}

type WorldHook = (world: World) => void;

/** What every module has, whichever protocol it speaks: terminals, power and a place on the line. */
export abstract class Device implements SimulatedModule {
  readonly digitalIn: DigitalInputs;
  readonly outputCount: number;
  /** What survives a power cycle. */
  readonly stored: { address: number; powerOnMask: number; safeMask: number; tripped: boolean; writes: number };
  /**
   * The parts of a module join in here. `refresh` brings up to date whatever follows from the inputs.
   * `set` runs `world` before its power cycle, and `signals` after it.
   */
  readonly hooks = {
    preset: [] as ((preset: Preset) => void)[],
    powerUp: [] as (() => void)[],
    refresh: [] as (() => void)[],
    world: [] as WorldHook[],
    signals: [] as WorldHook[],
  };
  baudRate: number;
  online = true;
  replyDelayMs = 0;
  calibrations = 0;
  private mask = 0;
  private levels: readonly number[];

  constructor(
    readonly model: Model,
    address: number,
    readonly site: Site,
  ) {
    this.digitalIn = new DigitalInputs(channelCount(model, "inputs"), site.agenda, site.lively);
    this.outputCount = channelCount(model, "outputs");
    this.levels = new Array<number>(channelCount(model, "analogOut")).fill(0);
    this.stored = { address, powerOnMask: 0, safeMask: 0, tripped: false, writes: 0 };
    this.baudRate = site.baudRate;
  }

  get address(): number {
    return this.current().stored.address;
  }

  get inputs(): boolean[] {
    return toBits(this.current().digitalIn.mask, this.digitalIn.count);
  }

  get outputs(): boolean[] {
    return this.current().terminals().outputs;
  }

  get analogOutputs(): number[] {
    return this.current().terminals().analogOutputs;
  }

  get eepromWrites(): number {
    return this.current().stored.writes;
  }

  get tripped(): boolean {
    return this.current().stored.tripped;
  }

  get outputMask(): number {
    return this.mask;
  }

  terminals(): { outputs: boolean[]; analogOutputs: number[] } {
    return { outputs: toBits(this.mask, this.outputCount), analogOutputs: [...this.levels] };
  }

  /** The power cycle comes first, so that pulses in the same call are counted after it. */
  set(world: World): void {
    this.current();
    this.online = world.online ?? this.online;
    this.replyDelayMs = world.replyDelay ?? this.replyDelayMs;
    for (const hook of this.hooks.world) hook(world);
    if (world.powerCycle) this.powerUp();
    if (world.inputs) this.digitalIn.hold(world.inputs);
    if (world.pulses) this.digitalIn.pulse(world.pulses);
    for (const hook of this.hooks.signals) hook(world);
    this.refresh();
  }

  /** Stores these settings, as if that had been done before the module was fitted, and powers it up with them. */
  preset(preset: Preset): void {
    const maskOf = (values: Preset["safe"]): number => (this.outputCount > 0 && values ? toMask(values.map(Boolean)) : 0);
    Object.assign(this.stored, { safeMask: maskOf(preset.safe), powerOnMask: maskOf(preset.powerOn) });
    for (const hook of this.hooks.preset) hook(preset);
    this.powerUp();
    this.refresh();
  }

  hear(frame: Frame, baudRate: number): Frame | undefined {
    return this.online && baudRate === this.baudRate ? this.respond(frame) : undefined;
  }

  drive(mask: number): void {
    if (mask === this.mask) return;
    this.mask = mask;
    this.site.outputsChanged(this);
  }

  driveAnalog(levels: readonly number[]): void {
    if (levels.every((level, channel) => level === this.levels[channel])) return;
    this.levels = levels;
    this.site.outputsChanged(this);
  }

  refresh(): void {
    this.digitalIn.catchUp();
    for (const hook of this.hooks.refresh) hook();
  }

  protected abstract respond(frame: Frame): Frame | undefined;

  private powerUp(): void {
    this.digitalIn.forget();
    this.drive(this.stored.tripped ? this.stored.safeMask : this.stored.powerOnMask);
    for (const hook of this.hooks.powerUp) hook();
  }

  private current(): this {
    this.site.agenda.catchUp();
    this.refresh();
    return this;
  }
}

export function withBit(mask: number, bit: number, on: boolean): number {
  return on ? mask | (1 << bit) : mask & ~(1 << bit);
}
