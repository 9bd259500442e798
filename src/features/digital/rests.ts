// A threshold's `minOff` spares a compressor, but the threshold knows only of the switch-offs that it sent itself. The output also
// goes off when its pulse ends, at a deploy of the write node or the bus, in a watchdog trip and in a power cut. So the rest is
// kept here too, with the output.
//
//   0 s  on, from a threshold with a minOff of 4 s
//   5 s  the write node is deployed, and ends its pulse
//   6 s  on again: the output reads off, and has rested for 1 s, so nothing is written
//   9 s  on again: written

/** Since when each output of one module has been off. Outputs are numbered by `placeOf`. */
export class Rests {
  private readonly outputs = new Map<number, "on" | { readonly offAt: number }>();

  /** Records that the output is on or may be, as after a write that was not acknowledged. */
  noteOn(place: number): void {
    this.outputs.set(place, "on");
  }

  /** Starts a rest for an output that was on until now, as at the end of a pulse. */
  noteSwitchOff(place: number, now: number): void {
    this.outputs.set(place, { offAt: now });
  }

  /** Records that the output is off now. That starts a rest only if it was last known to be on. */
  noteOff(place: number, now: number): void {
    if (this.outputs.get(place) === "on") this.noteSwitchOff(place, now);
  }

  /** When the output's rest began. Undefined if it is on, or is not known to have been on. */
  offSince(place: number): number | undefined {
    const state = this.outputs.get(place);
    return typeof state === "object" ? state.offAt : undefined;
  }
}
