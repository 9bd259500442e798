import type { Timing } from "../../bus";
import type { Probe } from "../../dialects/probes";
import type { Stage, StageKind } from "./plan";

export interface Untried {
  readonly kind: StageKind;
  readonly ms: number;
}

/** The bytes of a first question and its reply, in either protocol. */
const PROBE_BYTES = 19;
/** `pace` is a moving average over about this many of the latest silent addresses. */
const MEMORY = 50;

/** Estimates how long the rest of a discovery will take. Flows share the line, so it scales the ideal time by the pace seen lately. */
export class Forecast {
  private readonly left = new Map<StageKind, { count: number; ms: number }>();
  private pace = 1;

  constructor(
    private readonly timing: Timing,
    stages: readonly Stage[],
  ) {
    for (const stage of stages) for (const probe of stage.probes) this.add(stage, probe, 1);
  }

  get untried(): Untried[] {
    return [...this.left].flatMap(([kind, { count, ms }]) => (count > 0 ? { kind, ms: ms * this.pace } : []));
  }

  /** Takes a probe off what is left. `silentMs` is how long it took, if nobody answered. */
  done(stage: Stage, probe: Probe, silentMs?: number): void {
    this.add(stage, probe, -1);
    if (silentMs !== undefined) this.pace += (silentMs / this.usualMs(stage, probe) - this.pace) / MEMORY;
  }

  private add(stage: Stage, probe: Probe, sign: 1 | -1): void {
    const { count, ms } = this.left.get(stage.kind) ?? { count: 0, ms: 0 };
    this.left.set(stage.kind, { count: count + sign, ms: ms + sign * this.usualMs(stage, probe) });
  }

  private usualMs({ timeoutMs }: Stage, { protocol, baudRate }: Probe): number {
    return timeoutMs + this.timing.bytesMs(protocol, PROBE_BYTES, baudRate);
  }
}
