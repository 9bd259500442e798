// Reading only the wanted channels saves line time, but such a reply does not show how many channels the module has. If it had
// been swapped, the value would be taken for the old module's. So a short read rests on a recent read of all:
//
//   #01          >+0010.0+0011.0...   eight values, as the layout says
//   #012, #015   the next polls, for as long as that layout is trusted and the polls follow each other closely
//
// A module that refuses or ignores the short read, but answers the read of all, is not offered it again for a while.
import type { AnalogInputs, ValueAt } from "../../dialects/dialect";
import type { Layout } from "../../dialects/readings";
import { hasCode, type DconError } from "../../errors";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";

/** In a longer pause between two reads, a module could be swapped with no exchange failing. */
const LONGEST_PAUSE_MS = 6000;
/** Its key in the module's record of unserved reads. */
const SHORT_READS = "analog shortcut";

/** Reads a module's analog inputs the cheapest way that is safe. */
export class Shortcuts {
  /** The layout that the last read of all channels has confirmed. */
  private confirmed: Layout | undefined;
  private readAt = -Infinity;
  private lastWorked = false;

  constructor(private readonly module: Module) {}

  async read(turn: ModuleTurn, inputs: AnalogInputs, layout: Layout, channels: readonly number[]): Promise<ValueAt> {
    const shortcut = inputs.shortcut(turn, layout, channels);
    if (shortcut?.standsAlone) return shortcut.read();
    if (!shortcut || !this.mayCutShort(turn, layout)) return this.readAll(turn, inputs, layout, channels);
    const { identity, health } = this.module;
    const { generation } = identity;
    const { lastWorked } = this;
    let failure: DconError | undefined;
    try {
      this.lastWorked = false;
      const valueAt = await shortcut.read();
      this.lastWorked = true;
      this.readAt = turn.now;
      health.unserved.noteServed(SHORT_READS);
      // After a failed try, the answer may be from another module.
      if (generation === identity.generation) return valueAt;
    } catch (error) {
      // Silence from a module that has just answered the same is an outage, which another request would only lengthen.
      if (!hasCode(error, "REJECTED", "MODBUS_EXCEPTION", "BAD_REPLY") && (lastWorked || !hasCode(error, "TIMEOUT"))) throw error;
      failure = error;
    }
    const valueAt = await this.readAll(turn, inputs, layout, channels);
    if (failure) health.unserved.noteRefused(SHORT_READS, failure, lastWorked, turn.now);
    return valueAt;
  }

  private mayCutShort({ now }: ModuleTurn, layout: Layout): boolean {
    const dueAt = this.module.health.unserved.find(SHORT_READS)?.dueAt ?? now;
    return this.confirmed === layout && now - this.readAt <= LONGEST_PAUSE_MS && now >= dueAt;
  }

  private async readAll(turn: ModuleTurn, inputs: AnalogInputs, layout: Layout, channels: readonly number[]): Promise<ValueAt> {
    this.confirmed = undefined;
    const { valueAt, confirmsLayout } = await inputs.readAll(turn, layout, channels);
    if (confirmsLayout) this.confirmed = layout;
    this.readAt = turn.now;
    return valueAt;
  }
}
