import { showAddress, stationKey, type Station } from "../../src/protocol/address";
import { relabel } from "../../nodes/common/editor";
import type { BusStatus } from "../contract";
import { addAll, pendingAdditions } from "./add-all";
import type { BusApi } from "./api";
import { Card } from "./card";
import type { CardHost } from "./card-host";
import { LineAdvice } from "./line/advice";
import { Repeat } from "./repeat";
import { ScanView } from "./scan";
import { listModules } from "./subject";
import { TrafficView } from "./traffic";
import { box, button, hint, messageOf, Notice, say, setText, span, toast } from "./ui";
import type { UnitNotes } from "./unit/notes";
import { inUsersWords } from "./wording";

const STATUS_INTERVAL_MS = 500;
const LINK_COLOURS = { idle: "grey", connecting: "yellow", up: "green", down: "red" } as const;

function overloadAdvice({ overloaded, unanswering }: BusStatus): string {
  if (!overloaded) return "";
  const addresses = unanswering.map(({ address }) => showAddress(address)).join(", ");
  return addresses ? say("slowedBySilent", { addresses }) : say("overloaded");
}

const modelsOnline = (status: BusStatus | undefined): string =>
  String(status?.modules.flatMap((module) => (module.state === "online" ? `${stationKey(module)} ${module.model}` : [])));

/** The key of a scan's first find, if that is a Modbus unit which only its user can name. Its card sends nothing when it opens. */
function loneUnknownUnit({ modules: [first, ...others] }: BusStatus): number | undefined {
  const isUnknown = first?.protocol === "modbus" && first.scanned && !first.model && !first.device && first.maps.length === 0;
  return isUnknown && others.length === 0 ? stationKey(first) : undefined;
}

/** One bus: its link, its scan, its modules' cards and its traffic. */
export class BusView implements CardHost {
  readonly element = box("dcon-bus-view");
  readonly picks = new Map<string, string>();
  readonly units = new Map<string, UnitNotes>();
  readonly altered = new Set<string>();
  status: BusStatus | undefined;
  private readonly dot = span("dcon-dot");
  private readonly link = span("dcon-link");
  private readonly load = span("dcon-load");
  private readonly notice = new Notice();
  private readonly progress = new Notice();
  private readonly advice = new LineAdvice();
  private readonly list = box("dcon-cards");
  private readonly cards = new Map<number, Card>();
  private readonly addAll = button(say("add.all"), () => this.addUnused(), "plus").addClass("dcon-add-all");
  private readonly scan: ScanView;
  private readonly traffic: TrafficView;
  private readonly repeat: Repeat;
  private openKey: number | undefined;
  /** The open card is to turn to its safe values. It may come only with the next status. */
  private wantsSafeValues = false;

  constructor(
    readonly api: BusApi,
    readonly writable: boolean,
  ) {
    this.repeat = new Repeat(
      this.element,
      STATUS_INTERVAL_MS,
      async () => this.show(await api.get("status")),
      (error) => this.fail(error),
    );
    this.scan = new ScanView(api, writable, this.repeat.now, this.addAll.attr("title", say("add.allHint")).hide());
    this.traffic = new TrafficView(api);
    const body = box("dcon-body").append(
      this.notice.element,
      this.advice.element,
      writable ? [] : hint(say("readOnly")),
      this.scan.element,
      this.progress.element,
      this.list,
    );
    this.element.append(box("dcon-line").append(this.dot, this.link, this.load), body, this.traffic.element);
  }

  refresh(): void {
    this.repeat.now();
  }

  open(station: Station | undefined): void {
    this.openKey = station && stationKey(station);
    this.wantsSafeValues = false;
    for (const [key, card] of this.cards) card.setOpen(key === this.openKey);
    if (station) this.cards.get(stationKey(station))?.reveal();
    this.refresh();
  }

  showSafeValues(station: Station): void {
    this.open(station);
    this.wantsSafeValues = true;
  }

  dispose(): void {
    this.repeat.stop();
    this.traffic.dispose();
    for (const card of this.cards.values()) card.dispose();
    this.element.remove();
  }

  private async addUnused(): Promise<void> {
    const { status } = this;
    if (!status) return;
    await this.progress.attempt(this.addAll, () =>
      addAll(this, status, ({ module }) => this.progress.show(say("add.reading", { module: listModules([module]) }), "working"))
        .catch((error: unknown) => toast(messageOf(error), "error"))
        .finally(() => this.progress.clear()),
    );
    this.refresh();
  }

  private fail(error: unknown): void {
    this.notice.show(messageOf(error));
    this.advice.show(undefined);
    this.dot.attr("data-colour", "red");
    setText(this.link, say("link.unknown"));
    setText(this.load, "");
    // What the cards say is no longer known.
    this.list.add(this.scan.element).hide();
  }

  private show(status: BusStatus): void {
    // The bus may now be another line, so what was unlocked or half typed is dropped.
    if (this.status && this.status.epoch !== status.epoch) {
      for (const card of this.cards.values()) card.setOpen(false);
      this.altered.clear();
    }
    if (status.link === "up" && this.status?.link !== "up") this.element.find(".dcon-notice[data-code=NOT_CONNECTED]").empty();
    if (modelsOnline(status) !== modelsOnline(this.status)) void relabel(this.api.id);
    this.status = status;
    this.addAll.toggle(pendingAdditions(this, status).length > 0);
    this.advice.show(status);
    this.dot.attr("data-colour", LINK_COLOURS[status.link]);
    setText(this.link, say(`link.${status.link}`));
    setText(this.load, say("load", { percent: Math.round(status.load * 100) }));
    if (status.linkProblem) this.notice.show(inUsersWords(status.linkProblem));
    else this.notice.show(overloadAdvice(status), "warning");
    this.list.add(this.scan.element).show();
    this.scan.show(status);
    this.showCards(status);
  }

  private showCards(status: BusStatus): void {
    const { modules } = status;
    if (this.writable && this.cards.size === 0) this.openKey ??= loneUnknownUnit(status);
    for (const [key, card] of this.cards) {
      if (modules.some((module) => stationKey(module) === key)) continue;
      card.dispose();
      this.cards.delete(key);
    }
    modules.forEach((module, index) => {
      const key = stationKey(module);
      const card = this.cards.get(key) ?? new Card(this, module);
      if (!this.cards.has(key)) this.list[0]?.insertBefore(card.element[0] as HTMLElement, this.list.children()[index] ?? null);
      this.cards.set(key, card);
      card.show(module, status);
      card.setOpen(key === this.openKey);
      if (key !== this.openKey || !this.wantsSafeValues) return;
      this.wantsSafeValues = false;
      card.showSafeValues();
    });
  }
}
