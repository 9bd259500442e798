import { download } from "../../nodes/common/editor";
import { showAddress } from "../../src/protocol/address";
import type { Frame, TrafficFile, TrafficPage } from "../contract";
import type { BusApi } from "./api";
import { Repeat } from "./repeat";
import { box, button, folded, icon, messageOf, Notice, say, span, toast } from "./ui";

const INTERVAL_MS = 500;
const MOST_ROWS = 200;
const ICONS = { sent: "arrow-right", reply: "arrow-left", unasked: "bullhorn", discarded: "ban", silence: "clock-o" } as const;
const TIME = new Intl.DateTimeFormat("en-GB", { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3 });

function rowOf({ kind, time, text, meaning, station }: Frame): JQuery {
  const name = say(`traffic.kind.${kind}`);
  const isExchange = kind === "sent" || kind === "reply";
  const words = [station && showAddress(station.address), isExchange || kind === "silence" ? undefined : name].filter(Boolean);
  return box("dcon-frame")
    .attr("data-kind", kind)
    .append(
      icon(ICONS[kind]).attr("title", name),
      $("<code>").text(text || name),
      $("<time>").text(TIME.format(time)),
      span("dcon-meaning", [...words, meaning].join(" · ")),
    );
}

/** The latest frames, newest last. It only listens. */
export class TrafficView {
  readonly element: JQuery;
  private readonly rows = box("dcon-frames").attr("data-empty", say("traffic.empty"));
  private readonly notice = new Notice();
  private readonly pause: JQuery = button(say("traffic.pause"), () => this.pause.toggleClass("selected"), "pause");
  private readonly repeat: Repeat;
  private last = { epoch: "", since: "0" };

  constructor(private readonly api: BusApi) {
    const clear = button(say("traffic.clear"), () => this.rows.empty(), "trash");
    const fetchFile = (): Promise<void> => api.get<TrafficFile>("traffic-file").then(download);
    const save = button(say("traffic.save"), () => fetchFile().catch((error: unknown) => toast(messageOf(error), "error")), "download");
    const buttons = box("dcon-buttons").append(this.pause.addClass("toggle dcon-pause"), clear, save.addClass("dcon-save-traffic"));
    buttons.children().addClass("red-ui-button-small");
    this.element = folded(say("traffic.title"), buttons, this.notice.element, this.rows).addClass("dcon-traffic");
    this.repeat = new Repeat(
      this.rows,
      INTERVAL_MS,
      () => this.fetch(),
      (error) => this.notice.show(messageOf(error)),
    );
  }

  dispose(): void {
    this.repeat.stop();
  }

  private async fetch(): Promise<void> {
    const isPaused = (): boolean => this.pause.hasClass("selected") || !this.element.prop("open");
    if (isPaused()) return;
    const { epoch, frames } = await this.api.get<TrafficPage>("traffic", this.last);
    if (isPaused()) return;
    this.notice.clear();
    this.last = { epoch, since: String(frames.at(-1)?.id ?? (epoch === this.last.epoch ? this.last.since : 0)) };
    const rows = this.rows[0] as HTMLElement;
    const following = rows.scrollHeight - rows.scrollTop - rows.clientHeight < 20;
    this.rows.append(frames.slice(-MOST_ROWS).map(rowOf)).children().slice(0, -MOST_ROWS).remove();
    if (following) rows.scrollTop = rows.scrollHeight;
  }
}
