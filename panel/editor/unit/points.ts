import type { ListedPoint, LivePoint } from "../../contract";
import { whatToCheck } from "../advice";
import { Repeat } from "../repeat";
import type { Subject } from "../subject";
import { box, button, folded, hint, isSilence, messageOf, Notice, say, setText, span, textInput, timeNow } from "../ui";
import { showPlace } from "./choice";

const INTERVAL_MS = 1000;
const PAGE_SIZE = 20;
const UNKNOWN = "–";

function showPoint(cell: JQuery, reading: LivePoint | undefined): void {
  const shown = ({ value, unit, quality }: LivePoint): string =>
    quality === "ok" ? `${value} ${unit ?? ""}`.trim() : say(`points.quality.${quality}`);
  setText(cell, reading ? shown(reading) : UNKNOWN).attr("data-quality", reading?.quality ?? null);
}

/** A map's points as they are now, a page at a time. Only that page is read. */
export class PointsView {
  readonly element = box("dcon-live dcon-live-points");
  private readonly filter = textInput(say("points.filter")).attr({ name: "filter", placeholder: say("points.filter") });
  private readonly pause = button("", () => this.setPaused(!this.paused), "pause").addClass("dcon-pause");
  private readonly previous = this.pageButton("previous", "angle-left", -1);
  private readonly next = this.pageButton("next", "angle-right", 1);
  private readonly range = span("dcon-hint");
  private readonly pager = box("dcon-buttons dcon-spread").append(this.previous, this.range, this.next).hide();
  private readonly rows = box("");
  private readonly age = hint("").addClass("dcon-age");
  private readonly problem = new Notice();
  private readonly advice: JQuery;
  private readonly repeat: Repeat;
  private points: readonly ListedPoint[] | undefined;
  /** By the names of the points on the page. It is replaced whenever a reading that is on its way must not be shown. */
  private cells = new Map<string, JQuery>();
  private page = 0;
  private paused = false;
  /** When the values on the page were read, if it has any. */
  private readAt: string | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly source: { readonly map: string } | { readonly library: string },
    private readonly list: () => Promise<ListedPoint[]>,
  ) {
    const { bus } = subject;
    this.advice = folded(say("advice.title"), whatToCheck(bus, "modbus")).hide();
    const tools = box("dcon-inline").append(this.filter, this.pause);
    const caution = bus.readsOnce ? hint(say("points.readsOnce")) : [];
    this.element.append(tools, caution, this.pager, this.problem.element, this.advice, this.age, this.rows);
    this.filter.on("input", () => this.turnTo(0));
    this.repeat = new Repeat(
      this.element,
      INTERVAL_MS,
      () => this.read(),
      (error) => this.fail(error),
    );
    this.setPaused(bus.readsOnce);
  }

  dispose(): void {
    this.repeat.stop();
    this.paused = true;
  }

  private pageButton(name: string, iconName: string, step: number): JQuery {
    return button("", () => this.turnTo(this.page + step), iconName)
      .addClass(`dcon-page dcon-${name}`)
      .attr({ "aria-label": say(`points.${name}`), title: say(`points.${name}`) });
  }

  private setPaused(paused: boolean): void {
    this.paused = paused;
    this.pause.children("span").text(say(paused ? "points.start" : "points.pause"));
    this.pause.children("i").toggleClass("fa-play", paused).toggleClass("fa-pause", !paused);
    this.showAge();
    this.repeat.now();
  }

  /** Paused values stay, greyed and dated. */
  private showAge(): void {
    const time = this.paused ? this.readAt : undefined;
    setText(this.age, time === undefined ? "" : say("points.paused", { time }));
    this.rows.toggleClass("dcon-paused", this.paused);
  }

  private turnTo(page: number): void {
    this.page = page;
    this.showPage();
    this.repeat.now();
  }

  private showPage(): void {
    if (!this.points) return;
    const wanted = String(this.filter.val()).trim().toLowerCase();
    const found = this.points.filter(({ name }) => name.toLowerCase().includes(wanted));
    const first = this.page * PAGE_SIZE;
    const shown = found.slice(first, first + PAGE_SIZE);
    this.cells = new Map();
    this.readAt = undefined;
    this.showAge();
    const rows = shown.map((point) => {
      const cell = span("dcon-number", UNKNOWN);
      this.cells.set(point.name, cell);
      return box("dcon-live-point").append(span("", point.name).attr("title", showPlace(point)), cell);
    });
    this.rows.empty().append(rows.length > 0 ? rows : hint(say(wanted ? "points.noMatch" : "points.none")));
    this.range.text(say("points.range", { from: first + 1, to: first + shown.length, total: found.length }));
    this.previous.prop("disabled", first === 0);
    this.next.prop("disabled", first + PAGE_SIZE >= found.length);
    this.pager.toggle(found.length > PAGE_SIZE);
  }

  private async read(): Promise<void> {
    if (!this.points) {
      this.points = await this.list();
      this.problem.clear();
      this.showPage();
    }
    if (this.paused) return;
    const { cells } = this;
    const names = [...cells.keys()];
    const readings = names.length > 0 ? await this.subject.ask<LivePoint[]>("points", { ...this.source, names }) : [];
    if (cells !== this.cells) return;
    const byName = new Map(readings.map((reading) => [reading.name, reading]));
    for (const [name, cell] of cells) showPoint(cell, byName.get(name));
    this.readAt = readings.length > 0 ? timeNow() : undefined;
    this.showAge();
    this.problem.clear();
    this.advice.hide();
  }

  private fail(error: unknown): void {
    for (const cell of this.cells.values()) showPoint(cell, undefined);
    this.readAt = undefined;
    this.showAge();
    this.problem.show(messageOf(error));
    this.advice.toggle(isSilence(error));
  }
}
