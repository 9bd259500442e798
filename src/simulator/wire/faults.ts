import type { Agenda } from "../agenda";
import { showFrame, type Frame } from "./frame";

/** Text stands for its bytes, one a character. */
type Bytes = Buffer | string;

/** What can go wrong with one exchange. A detail that is left out is drawn at random. */
export type Fault =
  | { readonly kind: "lose-request" }
  /** The module obeys, but the host hears nothing. */
  | { readonly kind: "lose-reply" }
  /** The module answers late. Its own later replies wait their turn; other modules' go ahead. */
  | { readonly kind: "delay"; readonly ms: number }
  /** From this reply on, the link holds everything back for so long. */
  | { readonly kind: "stall"; readonly ms: number }
  /** Bit 0 is the lowest of the reply's first byte. */
  | { readonly kind: "flip-bit"; readonly bit?: number }
  | { readonly kind: "junk"; readonly before?: Bytes; readonly after?: Bytes }
  | { readonly kind: "truncate"; readonly keep?: number }
  /** The reply comes a byte at a time. */
  | { readonly kind: "fragment"; readonly gapMs: number }
  /** The host hears exactly these bytes instead. */
  | { readonly kind: "replace"; readonly bytes: Bytes };

/** Picks requests by their text (`$012`, `01 03 00 64 ...`): how it starts, or a pattern in it. */
export type Match = string | RegExp;

interface Rule {
  readonly fault: Fault;
  readonly match: Match;
  readonly chance: number | "once";
}

/** What the faults make of one reply. */
export interface Fate {
  bytes: Buffer;
  delayMs: number;
  gapMs: number;
}

const toBuffer = (bytes: Bytes): Buffer => (typeof bytes === "string" ? Buffer.from(bytes, "latin1") : Buffer.from(bytes));
const matches = (match: Match, text: string): boolean => (typeof match === "string" ? text.startsWith(match) : text.search(match) >= 0);

/** The troubles of a line. The same seed and the same traffic give the same faults. */
export class Faults {
  /** The adapter hears its own bytes. */
  echo = false;
  readonly link = { unplugged: false, noisy: false, stalledUntilMs: -Infinity };
  private rules: Rule[] = [];
  private randomState = 1;

  constructor(
    private readonly agenda: Agenda,
    private readonly linkChanged: () => void,
  ) {}

  seed(seed: number): void {
    this.randomState = seed;
  }

  /**
   * Applies a fault to the next exchange that matches. Faults of different kinds hit the same exchange, and those of one kind hit
   * successive ones.
   */
  once(fault: Fault, match: Match = ""): void {
    this.rules.push({ fault, match, chance: "once" });
  }

  /** Applies a fault to each exchange that matches, with this probability, until the returned function is called. */
  often(probability: number, fault: Fault, match: Match = ""): () => void {
    const rule = { fault, match, chance: probability };
    this.rules.push(rule);
    return () => this.drop(rule);
  }

  /** The host hears nothing for so long, and then everything, in order. */
  stall(ms: number): void {
    this.link.stalledUntilMs = Math.max(this.link.stalledUntilMs, this.agenda.now() + ms);
  }

  /** Random bytes without end, which drown every reply. */
  noise(noisy: boolean): void {
    this.change({ noisy });
  }

  unplug(): void {
    this.change({ unplugged: true });
  }

  plugIn(): void {
    this.change({ unplugged: false });
  }

  /** Makes the line healthy again. */
  clear(): void {
    this.rules = [];
    this.echo = false;
    this.change({ unplugged: false, noisy: false, stalledUntilMs: -Infinity });
  }

  losesRequest(request: Frame): boolean {
    return this.draw(request, "request").length > 0;
  }

  fateOf(reply: Frame, request?: Frame): Fate {
    const fate = { bytes: Buffer.from(reply.bytes), delayMs: 0, gapMs: 0 };
    for (const fault of request ? this.draw(request, "reply") : []) Object.assign(fate, this.strike(fault, fate.bytes));
    return fate;
  }

  randomBytes(count: number): Buffer {
    return Buffer.from(Array.from({ length: count }, () => this.below(256)));
  }

  private strike(fault: Fault, bytes: Buffer): Partial<Fate> {
    switch (fault.kind) {
      case "lose-request":
      case "lose-reply":
        return { bytes: Buffer.alloc(0) };
      case "delay":
        return { delayMs: fault.ms };
      case "stall":
        this.stall(fault.ms);
        return {};
      case "flip-bit": {
        const bit = fault.bit ?? this.below(bytes.length * 8);
        return { bytes: Buffer.from(bytes.map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte))) };
      }
      case "junk": {
        const before = fault.before ?? (fault.after === undefined ? this.randomBytes(1 + this.below(4)) : "");
        return { bytes: Buffer.concat([toBuffer(before), bytes, toBuffer(fault.after ?? "")]) };
      }
      case "truncate":
        return { bytes: bytes.subarray(0, fault.keep ?? 1 + this.below(bytes.length - 1)) };
      case "fragment":
        return { gapMs: fault.gapMs };
      case "replace":
        return { bytes: toBuffer(fault.bytes) };
    }
  }

  private draw(request: Frame, victim: "request" | "reply"): Fault[] {
    const drawn: Fault[] = [];
    for (const rule of this.rules) {
      const { fault, match, chance } = rule;
      if ((fault.kind === "lose-request") !== (victim === "request") || drawn.some((other) => other.kind === fault.kind)) continue;
      if (match !== "" && !matches(match, showFrame(request))) continue;
      if (chance === "once") this.drop(rule);
      if (chance === "once" || this.random() < chance) drawn.push(fault);
    }
    return drawn;
  }

  private drop(rule: Rule): void {
    this.rules = this.rules.filter((other) => other !== rule);
  }

  private change(link: Partial<Faults["link"]>): void {
    Object.assign(this.link, link);
    this.linkChanged();
  }

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  /** Mulberry32. */
  private random(): number {
    this.randomState = (this.randomState + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.randomState ^ (this.randomState >>> 15), this.randomState | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
}
