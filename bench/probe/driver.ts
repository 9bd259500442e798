import type { Node, NodeDef, NodeMessage } from "node-red";
import { nowMs } from "../time";

/** The benchmark's end of one chain of nodes: it asks, and it checks what comes back. */
export interface DriverConfig {
  /**
   * `loop` asks again as each answer comes, and `listen` leaves the asking to the chain. After `delayMs`, `once` asks once,
   * `every` asks each `intervalMs`, and `insist` asks again `intervalMs` after each error.
   */
  readonly mode: "loop" | "once" | "every" | "insist" | "listen";
  readonly delayMs?: number;
  readonly intervalMs?: number;
  /** Sent in turn. */
  readonly payloads?: readonly unknown[];
  /** The named values that a correct answer has. */
  readonly values?: Readonly<Record<string, number | boolean>>;
  /** The one value that a correct answer is. */
  readonly value?: number | string;
  /** The inputs or registers that a correct answer has. Without them, any answer but an error is correct. */
  readonly expected?: readonly (boolean | number)[];
}

export interface Tally {
  correct: number;
  wrong: number;
  failed: number;
  askedAtMs: number;
  /** The longest time from asking to a correct answer, since the last sample. */
  slowestMs: number;
}

/** A contender may drop a request without a word, which must not end its loop. */
const PATIENCE_MS = 2000;
/** An error can come at once, and a loop of those would keep the thread to itself. */
const PAUSE_AFTER_ERROR_MS = 5;

export class Driver {
  private readonly tally: Tally = { correct: 0, wrong: 0, failed: 0, askedAtMs: 0, slowestMs: 0 };
  private readonly values: [string, number | boolean][] | undefined;
  private asked = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly node: Node,
    private readonly config: NodeDef & DriverConfig,
  ) {
    this.values = config.values && Object.entries(config.values);
    node.on("input", (msg) => this.hear(msg));
    node.on("close", () => this.stop());
  }

  start(): void {
    const { mode, delayMs } = this.config;
    if (mode === "listen") return;
    this.timer = setTimeout(() => this.ask(), mode === "loop" ? PATIENCE_MS : delayMs);
    if (mode === "loop") this.ask();
  }

  sample(): Tally {
    const tally = { ...this.tally };
    this.tally.slowestMs = 0;
    return tally;
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private ask(): void {
    if (!this.timer) return;
    const { mode, intervalMs, payloads = [true] } = this.config;
    if (mode === "loop") this.timer.refresh();
    if (mode === "every") this.timer = setTimeout(() => this.ask(), intervalMs);
    this.tally.askedAtMs = nowMs();
    this.node.send({ payload: payloads[this.asked++ % payloads.length], askedAtMs: this.tally.askedAtMs });
  }

  private hear(msg: NodeMessage): void {
    const { askedAtMs, status } = msg as { askedAtMs?: number; status?: string };
    const failed = "error" in msg || status === "ERR_TIMEOUT";
    if (!failed && askedAtMs) this.tally.slowestMs = Math.max(this.tally.slowestMs, nowMs() - askedAtMs);
    if (failed && this.config.mode === "insist") setTimeout(() => this.ask(), this.config.intervalMs);
    this.tally[failed ? "failed" : this.isCorrect(msg.payload) ? "correct" : "wrong"]++;
    if (this.config.mode !== "loop") return;
    if (failed) setTimeout(() => this.ask(), PAUSE_AFTER_ERROR_MS);
    else this.ask();
  }

  private isCorrect(payload: unknown): boolean {
    if (this.config.value !== undefined) return payload === this.config.value;
    if (this.values) return this.values.every(([name, value]) => (payload as Record<string, unknown>)[name] === value);
    const inputs = Array.isArray(payload) ? payload : (payload as { inputs?: unknown[] } | undefined)?.inputs;
    return this.config.expected?.every((level, channel) => inputs?.[channel] === level) ?? true;
  }
}
