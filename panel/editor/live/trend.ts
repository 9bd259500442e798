const POINTS = 60;
const HEIGHT = 18;

/** A small line of the latest values, scaled to their own span, with a gap wherever there was none. */
export class Trend {
  readonly element = $(`<svg class="dcon-trend" viewBox="0 -1 ${POINTS} ${HEIGHT + 2}" preserveAspectRatio="none"><path/></svg>`);
  private values: (number | null)[] = [];

  add(value: number | null): void {
    const values = (this.values = [...this.values, value].slice(-POINTS));
    const known = values.filter((each) => each !== null);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    const steps = values.map((each, index) => {
      if (each === null) return "";
      const share = high > low ? (high - each) / (high - low) : 0.5;
      return `${(values[index - 1] ?? null) === null ? "M" : "L"}${POINTS - values.length + index} ${(share * HEIGHT).toFixed(1)}`;
    });
    this.element.children().attr("d", steps.join(""));
  }
}
