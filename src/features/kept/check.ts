// A spare looks just like the module that it replaces, but has the range or the safe values of its last job. So a device's kept
// settings are checked before it is used, and again whenever another module may be at its address:
//
//   $012, $01M   !010D0600, !017017   type 0D, as kept; values are given
//   #01          no reply             the module is swapped
//   $012, $01M   !01080600, !017017   type 08: MISMATCH, and no value until a later check finds 0D
import type { Owner, Turn } from "../../bus";
import type { DconError } from "../../errors";
import type { Device, Keep, KeptKey } from "../../modules/devices";
import { recheckAfterMs, type Guard } from "../../modules/guard";
import type { Stamp } from "../../modules/identity";
import type { Module } from "../../modules/module";
import { ModuleTurn } from "../../modules/turn";
import { compare, mismatchError, nameOf, otherModelNamed, showsOtherModel, type Difference, type Expected } from "./compare";
import { disarmIfArmed } from "./wrong-safe-values";

const PROBES: Owner = { closed: false, user: "probes" };

/** The check of one listed device. */
export class KeptCheck implements Guard {
  /** What the last check found. Absent before the first. */
  differences: readonly Difference[] | undefined;
  mismatch: DconError | undefined;
  /** As the list has it, with what has been changed on the device's card since. */
  keep: Keep;
  /** Absent once the last check is no longer good. */
  private last: { readonly stamp: Stamp; readonly goodForMs: number | undefined; readonly line: WeakRef<Turn> } | undefined;
  /** The identity's generation in which the module has last had the chance to show its model. */
  private modelAskedIn = -1;
  private wasDisarmed = false;
  /** The settings that are being changed, and so can be neither right nor wrong. */
  private readonly changing = new Set<readonly KeptKey[]>();

  constructor(
    private readonly module: Module,
    private readonly device: Device,
  ) {
    this.keep = device.keep ?? {};
  }

  get hasPassed(): boolean {
    return !this.mismatch && this.isGood;
  }

  /** Makes it the module's guard. A module that returns is then checked at once, since it may be an armed spare that no node reads. */
  guardModule(): void {
    const { module } = this;
    const { bus, station } = module;
    module.addGuard(() => this);
    module.on("invalidated", (reason) => (reason === "out-of-reach" ? (this.wasDisarmed = false) : undefined));
    module.on(
      "back",
      () => void bus.run({ lane: "poll", owner: PROBES, station, work: (line) => this.require(line) }).catch(() => undefined),
    );
  }

  async require(line: Turn): Promise<void> {
    if (!this.isGood) await this.check(line);
    if (this.mismatch) throw this.mismatch;
  }

  async requireModel(line: Turn): Promise<void> {
    if (!this.isOtherModel) await this.askModel(line);
    else if (!this.isGood) await this.check(line);
    if (this.isOtherModel) throw this.mismatch;
  }

  expire(unlessIn?: Turn): void {
    if (!unlessIn || this.last?.line.deref() !== unlessIn) this.last = undefined;
  }

  noteWrite(): void {
    this.expire();
  }

  /** Asks the module afresh. */
  async check(line: Turn): Promise<readonly Difference[]> {
    const { identity, bus } = this.module;
    const turn = await this.open(line);
    // The stamp is taken first: if a try fails on the way, the first and the last reply may be from different modules.
    const stamp = identity.stamp();
    const { expected } = this;
    const differences = await compare(turn, expected);
    const { safe } = expected.keep;
    const hasOtherSafeValues = safe !== undefined && differences.some(({ key }) => key === "safe");
    this.wasDisarmed &&= hasOtherSafeValues;
    try {
      if (hasOtherSafeValues && (await disarmIfArmed(turn, safe, this.wasDisarmed))) this.wasDisarmed = true;
    } finally {
      this.note(turn, differences);
    }
    const goodForMs = this.mismatch && recheckAfterMs(bus.clock.now() - stamp.at);
    // To find another kind of module is itself a reason for the identity to go stale.
    this.last = { stamp: this.isOtherModel ? identity.stamp() : stamp, goodForMs, line: new WeakRef(line) };
    this.modelAskedIn = stamp.generation;
    return differences;
  }

  /** Does `change`, which sets these `keys`, and from then on keeps them as `kept` finds them in its result. */
  async amend<T>(keys: readonly KeptKey[], change: () => Promise<T>, kept: (result: T) => Keep): Promise<T> {
    this.changing.add(keys);
    try {
      const result = await change();
      this.keep = { ...this.keep, ...kept(result) };
      return result;
    } finally {
      this.changing.delete(keys);
      this.expire();
    }
  }

  private get isGood(): boolean {
    return this.last !== undefined && this.module.identity.isFresh(this.last.stamp, this.last.goodForMs);
  }

  private get isOtherModel(): boolean {
    return showsOtherModel(this.differences ?? []);
  }

  private get expected(): Expected {
    const changing: string[] = [...this.changing].flat();
    return { model: this.device.model, keep: Object.fromEntries(Object.entries(this.keep).filter(([key]) => !changing.includes(key))) };
  }

  private async open(line: Turn): Promise<ModuleTurn> {
    const { module } = this;
    return Object.assign(await ModuleTurn.open(module, line, module.chosen(), false), { guard: undefined });
  }

  /** One question, and only to a module that has just answered, so that an off is hardly delayed. */
  private async askModel(line: Turn): Promise<void> {
    const { identity, health, bus } = this.module;
    if (this.modelAskedIn === identity.generation || !health.isAnswering || bus.isClosing) return;
    const turn = await this.open(line);
    const { expected } = this;
    const other = otherModelNamed(identity.current?.name ?? (await nameOf(turn, { ...expected, keep: {} })), expected);
    this.modelAskedIn = identity.generation;
    if (other) this.note(turn, [other]);
  }

  private note({ model }: ModuleTurn, differences: readonly Difference[]): void {
    const before = this.mismatch?.message;
    this.differences = differences;
    this.mismatch = differences.length > 0 ? mismatchError(this.module.station, model, differences, this.wasDisarmed) : undefined;
    this.last = undefined;
    if (this.mismatch?.message !== before) this.module.emit("checked");
  }
}

/** The module's check, if the list keeps settings for it. */
export const checkOf = ({ guards }: Module): KeptCheck | undefined => guards.find((guard) => guard instanceof KeptCheck);
