/** A server that is down is not asked twice a second. */
const BACK_OFF_MS = 5000;

/** Runs `work` again and again, one run at a time, and only while `element` is in sight on a visible page. */
export class Repeat {
  private inSight = false;
  private state: "resting" | "working" | "wanted-again" | "stopped" = "resting";
  private timer: number | undefined;
  private readonly observer: IntersectionObserver;

  constructor(
    element: JQuery,
    private readonly intervalMs: number,
    private readonly work: () => Promise<unknown>,
    private readonly failed: (error: unknown) => void,
  ) {
    const seen = (entries: IntersectionObserverEntry[]): void => {
      const before = this.inSight;
      this.inSight = entries.some((entry, index) => index === entries.length - 1 && entry.intersectionRect.width > 0);
      if (!before) this.now();
    };
    this.observer = new IntersectionObserver(seen, { threshold: [0, 0.01] });
    element.each((_, each) => this.observer.observe(each));
    document.addEventListener("visibilitychange", this.now);
  }

  readonly now = (): void => {
    if (this.state === "working") this.state = "wanted-again";
    if (this.state === "resting" && this.inSight && !document.hidden) void this.run();
  };

  stop(): void {
    this.state = "stopped";
    clearTimeout(this.timer);
    this.observer.disconnect();
    document.removeEventListener("visibilitychange", this.now);
  }

  private async run(): Promise<void> {
    clearTimeout(this.timer);
    this.state = "working";
    let delayMs = this.intervalMs;
    await this.work().catch((error: unknown) => {
      if (error instanceof Error && "unanswered" in error) delayMs = BACK_OFF_MS;
      this.failed(error);
    });
    this.rest(delayMs);
  }

  private rest(delayMs: number): void {
    if (this.state === "stopped") return;
    this.timer = window.setTimeout(this.now, this.state === "wanted-again" ? 0 : delayMs);
    this.state = "resting";
  }
}
