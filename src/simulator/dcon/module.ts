import { has } from "../../catalog/lookup";
import type { Feature, Model, Vendor } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { Device, type Site } from "../device/device";
import { dconFrame, type Frame } from "../wire/frame";
import { dialectOf, type Dialect } from "./dialects";

/** A pattern for a command without its address (`$2` for `$AA2`), and what the module does with the pattern's groups. */
export type Command = readonly [pattern: RegExp, run: (...groups: string[]) => string | undefined];

export const fromHex = (digits: string): number => parseInt(digits, 16);

const INIT_MODE = { baudRate: 9600, checksum: false };

const checksumOf = (text: string): string => hex(Buffer.from(text, "latin1").reduce((sum, byte) => sum + byte, 0) % 256);

/** Receives a DCON module's frames and sends its replies. What it can do is in `commands`, and it ignores anything else. */
export class DconModule extends Device {
  readonly vendor: Vendor;
  readonly dialect: Dialect;
  readonly commands: Command[] = [];
  /** By leading character: `~` for `~**`. */
  readonly broadcasts = new Map<string, () => void>();
  /** The line settings in the EEPROM, which count from the next power cycle. */
  storedLine: { readonly baudRate: number; readonly checksum: boolean };
  initMode = false;
  /** It hears nothing until then. */
  busyUntilMs = -Infinity;
  private initGrounded = false;
  private checksum: boolean;

  constructor(model: Model, address: number, site: Site) {
    super(model, address, site);
    this.vendor = model.vendors[0] ?? "icp-das";
    this.dialect = dialectOf(this.vendor, model);
    this.storedLine = { baudRate: site.baudRate, checksum: site.checksum };
    this.checksum = site.checksum;
    this.hooks.world.push((world) => (this.initGrounded = world.init ?? this.initGrounded));
    this.hooks.powerUp.push(() => {
      this.busyUntilMs = -Infinity;
      this.initMode = this.initGrounded;
      ({ baudRate: this.baudRate, checksum: this.checksum } = this.initMode ? INIT_MODE : this.storedLine);
    });
  }

  /** The commands, if the model has the feature. */
  given(feature: Feature, ...commands: Command[]): Command[] {
    return has(this.model, feature) ? commands : [];
  }

  ok(data = ""): string {
    return `!${hex(this.listensAt)}${data}`;
  }

  refusal(): string {
    return `?${hex(this.listensAt)}`;
  }

  /** Makes a change that costs an EEPROM write, and acknowledges it. */
  store(change: () => unknown): string {
    this.stored.writes++;
    return this.obey(change);
  }

  /** The simulated converters are exact, so calibrating one costs an EEPROM write and changes no value. */
  calibrate(): string {
    return this.store(() => this.calibrations++);
  }

  obey(change: () => unknown): string {
    change();
    return this.ok();
  }

  /** Sends a frame unasked, and gives the time at which it will have passed. */
  announce(text: string): number {
    return this.online ? this.site.announce(this, this.seal(text)) : this.site.agenda.now();
  }

  protected respond(frame: Frame): Frame | undefined {
    if (frame.protocol !== "dcon" || this.site.agenda.now() < this.busyUntilMs) return undefined;
    const target = frame.text.slice(1, 3);
    if (target !== "**" && fromHex(target) !== this.listensAt) return undefined;
    const text = this.checksum ? frame.text.slice(0, -2) : frame.text;
    if (text.length < 3 || (this.checksum && !frame.text.endsWith(checksumOf(text)))) return undefined;
    const command = text.charAt(0) + text.slice(3);
    this.refresh();
    if (target === "**") return void this.broadcasts.get(command)?.();
    const reply = this.run(command);
    this.refresh();
    return reply === undefined ? undefined : this.seal(reply);
  }

  private get listensAt(): number {
    return this.initMode ? 0 : this.stored.address;
  }

  private run(command: string): string | undefined {
    for (const [pattern, run] of this.commands) {
      const match = pattern.exec(command);
      if (match) return run(...match.slice(1));
    }
    return undefined;
  }

  private seal(text: string): Frame {
    return dconFrame(this.checksum ? text + checksumOf(text) : text);
  }
}
