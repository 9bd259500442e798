import type { Owner } from "../../bus/job";
import type { Model } from "../../catalog/types";
import type { Timer } from "../../clock";
import { DconError, hasCode } from "../../errors";
import { showStation, type Station } from "../../protocol/address";
import { t } from "../../text";
import type { Device } from "../device";
import { runUrgently } from "../module";
import { setOutputs } from "./outputs";

export interface OwedSwitchOff {
  readonly station: Station;
  readonly model: Model;
  readonly channel: number;
  /** The switch-on was refused. It may still have happened: an earlier try may have got through, and `>` is one bit from `?`. */
  readonly refused?: boolean;
}

export interface PulseRequest extends Omit<OwedSwitchOff, "station"> {
  readonly lengthMs: number;
  readonly owner?: Owner;
  /** Told once when the switch-off first fails, with the error, and once when it is done, with none. */
  readonly report?: (error?: unknown) => void;
}

interface Pulse extends PulseRequest {
  readonly release: () => void;
  timer?: Timer;
  failures: number;
  refusals: number;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
/** A module that refuses a switch-on and this many switch-offs takes no write to that output. */
const MOST_REFUSALS = 3;

export const isRefusal = (error: unknown): boolean => hasCode(error, "REJECTED", "MODBUS_EXCEPTION");

/** The outputs of one module that are owed a switch-off. Each is repeated until it is acknowledged or a later write replaces it. */
export class Pulses {
  private readonly owed = new Map<number, Pulse>();

  constructor(private readonly device: Device) {}

  start(request: PulseRequest): void {
    if (request.refused && this.owed.has(request.channel)) return;
    const pulse: Pulse = { ...request, release: this.device.network.bus.hold(), failures: 0, refusals: 0 };
    this.drop(request.channel);
    this.owed.set(request.channel, pulse);
    this.schedule(pulse, request.lengthMs);
  }

  drop(channel: number): void {
    const pulse = this.owed.get(channel);
    pulse?.timer?.cancel();
    pulse?.release();
    this.owed.delete(channel);
  }

  /** Before a change after which a switch-off would no longer reach the module. */
  requireNone(): void {
    if (this.owed.size === 0) return;
    const module = showStation(this.device.station);
    throw new DconError("BAD_INPUT", t`${module} has a pulse running, whose switch-off would not reach it. Try again when that has ended`);
  }

  /** Ends the pulses of `owner`, or all, ahead of time. One that fails stays owed. */
  async finish(owner?: Owner): Promise<void> {
    const pulses = [...this.owed.values()].filter((pulse) => !owner || pulse.owner === owner);
    await Promise.all(pulses.map((pulse) => this.switchOff(pulse)));
  }

  /** Stops trying, and gives what is still owed. */
  abandon(): OwedSwitchOff[] {
    const owed = [...this.owed.values()].map(({ model, channel, refused }) => ({ station: this.device.station, model, channel, refused }));
    for (const { channel } of owed) this.drop(channel);
    return owed;
  }

  private schedule(pulse: Pulse, delayMs: number): void {
    pulse.timer?.cancel();
    pulse.timer = this.device.network.bus.clock.after(delayMs, () => void this.switchOff(pulse));
  }

  private async switchOff(pulse: Pulse): Promise<void> {
    const { model, channel } = pulse;
    const owed = (): boolean => this.owed.get(channel) === pulse;
    const wanted = Array.from({ length: model.digital?.outputs ?? 0 }, (_, each) => (each === channel ? false : null));
    pulse.timer?.cancel();
    try {
      await runUrgently(this.device, model, async (session) => {
        if (!owed()) return;
        await setOutputs(session, wanted, () => this.drop(channel));
        pulse.report?.();
      });
    } catch (error) {
      if (!owed()) return;
      if (pulse.refused && isRefusal(error)) {
        if (++pulse.refusals === MOST_REFUSALS) return this.drop(channel);
      } else if (pulse.failures++ === 0) pulse.report?.(error);
      // While the link is down a try costs nothing, and the first moment that it is back matters.
      const backOffMs = hasCode(error, "NOT_CONNECTED") ? FIRST_RETRY_MS : FIRST_RETRY_MS * (pulse.failures + pulse.refusals);
      this.schedule(pulse, Math.min(backOffMs, LONGEST_RETRY_MS));
    }
  }
}
