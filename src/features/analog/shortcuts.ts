import type { AnalogInputs, ValueAt } from "../../dialects/dialect";
import type { Layout } from "../../dialects/readings";
import { hasCode } from "../../errors";
import type { Module } from "../../modules/module";
import type { ModuleTurn } from "../../modules/turn";

/** In a longer pause between two reads, a module could be swapped with no exchange failing. */
const LONGEST_PAUSE_MS = 6000;
/** A module that has failed a shortcut, but not the read of all channels after it, is offered none for this long. */
const REST_MS = 600_000;

/**
 * Reads a module's analog inputs the cheapest way that is safe. Only a reply with all channels shows that the module has as
 * many as its layout says, so a shortcut rests on one: of this very layout, which lasts a minute at most and no failed exchange.
 */
export class Shortcuts {
  private borneOut: Layout | undefined;
  private readAt = -Infinity;
  private lastWorked = false;
  private restUntil = -Infinity;

  constructor(private readonly module: Module) {}

  async read(turn: ModuleTurn, inputs: AnalogInputs, layout: Layout, channels: readonly number[]): Promise<ValueAt> {
    const shortcut = inputs.shortcut(turn, layout, channels);
    if (shortcut?.standsAlone) return shortcut.read();
    if (!shortcut || !this.mayCutShort(turn, layout)) return this.readAll(turn, inputs, layout, channels);
    const { lastWorked } = this;
    const { upsets } = this.module;
    this.lastWorked = false;
    try {
      const valueAt = await shortcut.read();
      this.lastWorked = true;
      this.readAt = turn.now;
      if (upsets === this.module.upsets) return valueAt;
    } catch (error) {
      // Silence from a module that has just answered the same is an outage, which another request would only lengthen.
      if (!hasCode(error, "REJECTED", "MODBUS_EXCEPTION", "BAD_REPLY") && (lastWorked || !hasCode(error, "TIMEOUT"))) throw error;
    }
    const valueAt = await this.readAll(turn, inputs, layout, channels);
    if (!this.lastWorked) this.restUntil = turn.now + REST_MS;
    return valueAt;
  }

  private mayCutShort({ now }: ModuleTurn, layout: Layout): boolean {
    return this.borneOut === layout && now - this.readAt <= LONGEST_PAUSE_MS && now >= this.restUntil;
  }

  private async readAll(turn: ModuleTurn, inputs: AnalogInputs, layout: Layout, channels: readonly number[]): Promise<ValueAt> {
    this.borneOut = undefined;
    const { valueAt, bearsOutLayout } = await inputs.readAll(turn, layout, channels);
    if (bearsOutLayout) this.borneOut = layout;
    this.readAt = turn.now;
    return valueAt;
  }
}
