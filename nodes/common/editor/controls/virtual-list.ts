/** Rows beyond the edges, so that the Tab key always has a next one to go to. */
const SPARE_ROWS = 4;
const ROW_HEIGHT_PX = 30;

/** The one row that is taller than the others. */
export interface TallRow {
  readonly position: number;
  readonly extraPx: number;
}

/** A scrolling list that has elements only for the rows in view. A row that stays in view keeps its element, and so the focus. */
export class VirtualList {
  private readonly body = document.createElement("div");
  private readonly shown = new Map<number, HTMLElement>();
  private count = 0;
  private tall: TallRow | undefined;

  constructor(
    private readonly viewport: HTMLElement,
    private readonly build: (position: number) => HTMLElement,
  ) {
    viewport.classList.add("dcon-virtual");
    viewport.append(this.body);
    viewport.addEventListener("scroll", () => this.render());
    new ResizeObserver(() => this.render()).observe(viewport);
  }

  get rowsInView(): number {
    return Math.floor(this.viewport.clientHeight / ROW_HEIGHT_PX);
  }

  /** Builds every row anew. */
  show(count: number, tall?: TallRow): void {
    this.count = count;
    this.tall = tall;
    this.shown.clear();
    this.body.replaceChildren();
    this.body.style.height = `${this.topOf(count)}px`;
    this.render();
  }

  /** Scrolls to a row, or to the nearest that there is. */
  reveal(wanted: number): HTMLElement | undefined {
    const position = Math.max(0, Math.min(wanted, this.count - 1));
    const { scrollTop, clientHeight } = this.viewport;
    this.viewport.scrollTop = Math.min(this.topOf(position), Math.max(scrollTop, this.topOf(position + 1) - clientHeight));
    this.render();
    return this.shown.get(position);
  }

  private topOf(position: number): number {
    return position * ROW_HEIGHT_PX + (this.tall && position > this.tall.position ? this.tall.extraPx : 0);
  }

  private positionAt(px: number): number {
    const { position = Infinity, extraPx = 0 } = this.tall ?? {};
    const plain = Math.floor(px / ROW_HEIGHT_PX);
    return plain <= position ? plain : Math.max(position, Math.floor((px - extraPx) / ROW_HEIGHT_PX));
  }

  private render(): void {
    const top = this.positionAt(this.viewport.scrollTop);
    const [from, to] = [Math.max(0, top - SPARE_ROWS), Math.min(this.count, top + this.rowsInView + SPARE_ROWS)];
    for (const [position, element] of this.shown) {
      if (position >= from && position < to) continue;
      this.shown.delete(position);
      element.remove();
    }
    for (let position = to - 1; position >= from; position--) {
      if (this.shown.has(position)) continue;
      const element = this.build(position);
      Object.assign(element.style, { top: `${this.topOf(position)}px`, height: `${this.topOf(position + 1) - this.topOf(position)}px` });
      this.body.insertBefore(element, this.shown.get(position + 1) ?? null);
      this.shown.set(position, element);
    }
  }
}
