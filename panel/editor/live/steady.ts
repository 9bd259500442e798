/** Longer than it takes to see a change and hold back a click. */
const REACTION_MS = 700;
const SAMPLE_MS = 100;

/** Notices and cards come and go above the outputs. A click just after such a shift was aimed at something else. */
export class Steadiness {
  private last: { readonly onScreen: number; readonly inPanel: number } | undefined;
  private movedAt = -Infinity;
  private timer: number | undefined;

  constructor(private readonly element: JQuery) {}

  watch(watching: boolean): void {
    window.clearInterval(this.timer);
    this.last = undefined;
    if (!watching) return;
    this.sample();
    this.timer = window.setInterval(() => this.sample(), SAMPLE_MS);
  }

  get justMoved(): boolean {
    this.sample();
    return performance.now() - this.movedAt < REACTION_MS;
  }

  /** The user's own scrolling changes only the place on the screen; a shift that the browser makes up for, only that in the panel. */
  private sample(): void {
    const onScreen = this.element[0]?.getBoundingClientRect().top ?? 0;
    const inPanel = onScreen + (this.element.closest(".dcon-body").scrollTop() ?? 0);
    const { last } = this;
    if (last && Math.abs(onScreen - last.onScreen) > 2 && Math.abs(inPanel - last.inPanel) > 2) this.movedAt = performance.now();
    this.last = { onScreen, inPanel };
  }
}
