import type { Node, NodeDef, NodeMessage } from "node-red";
import { nowMs } from "../time";

/** The benchmark's end of one chain of nodes: it asks, and it checks what comes back. */
export interface DriverConfig {
  /** `loop` asks again as each answer comes, `once` asks after `delayMs`, and `listen` leaves the asking to the chain. */
  readonly mode: "loop" | "once" | "listen";
  readonly delayMs?: number;
  /** Sent in turn. */
  readonly payloads?: readonly unknown[];
  /** The inputs that a correct answer has. Without them, any answer but an error is correct. */
  readonly expected?: readonly boolean[];
}

export interface Tally {
  correct: number;
  wrong: number;
  failed: number;
  askedAtMs: number;
}

/** A contender may drop a request without a word, which must not end its loop. */
const PATIENCE_MS = 2000;
/** An error can come at once, and a loop of those would keep the thread to itself. */
const PAUSE_AFTER_ERROR_MS = 5;

export class Driver {
  readonly tally: Tally = { correct: 0, wrong: 0, failed: 0, askedAtMs: 0 };
  private asked = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly node: Node,
    private readonly config: NodeDef & DriverConfig,
  ) {
    node.on("input", (msg) => this.hear(msg));
    node.on("close", () => this.stop());
  }

  start(): void {
    const { mode, delayMs } = this.config;
    if (mode === "listen") return;
    this.timer = setTimeout(() => this.ask(), mode === "once" ? delayMs : PATIENCE_MS);
    if (mode === "loop") this.ask();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private ask(): void {
    if (!this.timer) return;
    const { mode, payloads = [true] } = this.config;
    if (mode === "loop") this.timer.refresh();
    this.tally.askedAtMs = nowMs();
    this.node.send({ payload: payloads[this.asked++ % payloads.length] });
  }

  private hear(msg: NodeMessage): void {
    const failed = "error" in msg;
    this.tally[failed ? "failed" : this.isCorrect(msg.payload) ? "correct" : "wrong"]++;
    if (this.config.mode !== "loop") return;
    if (failed) setTimeout(() => this.ask(), PAUSE_AFTER_ERROR_MS);
    else this.ask();
  }

  private isCorrect(payload: unknown): boolean {
    const inputs = Array.isArray(payload) ? payload : (payload as { inputs?: unknown[] } | undefined)?.inputs;
    return this.config.expected?.every((level, channel) => inputs?.[channel] === level) ?? true;
  }
}
