import { showAddress } from "../../src/protocol/address";
import type { BusStatus } from "../contract";
import { initGuide, whatToCheck } from "./advice";
import type { BusApi } from "./api";
import { optionsForm } from "./scan-options";
import { outlookOf } from "./scan-outlook";
import { box, button, Notice, say, setText, span } from "./ui";
import { inUsersWords } from "./wording";

function warningOf({ scan: { problem, garbled }, anyUnit }: BusStatus): string {
  if (problem) return inUsersWords(problem);
  const addresses = garbled.map(({ address }) => showAddress(address)).join(", ");
  const warnings = [addresses && say("scan.garbled", { addresses }), anyUnit !== undefined && say("scan.anyUnit", { unit: anyUnit })];
  return warnings.filter(Boolean).join("\n");
}

/** The scan's controls and progress, and what to check when it finds nothing. */
export class ScanView {
  readonly element = box("dcon-scan");
  private readonly start: JQuery;
  private readonly startRange: JQuery;
  private readonly cancel: JQuery;
  private readonly summary = span("dcon-scan-summary");
  private readonly outlook = span("dcon-scan-outlook");
  private readonly progress = box("dcon-progress").attr("role", "progressbar").append("<div>").hide();
  private readonly refusal = new Notice();
  private readonly outcome = new Notice();
  private readonly advice = box("dcon-advice");
  private readonly options = optionsForm();
  private adviceFor = "";
  private asking = false;
  /** The line has been connected since a scan failed for want of it. */
  private linkMended = false;

  constructor(
    api: BusApi,
    private readonly writable: boolean,
    changed: () => void,
    /** Goes at the end of the row of buttons. */
    extra: JQuery,
  ) {
    const { options } = this;
    const send = (method: "POST" | "DELETE", path: string, body?: () => object) => (): Promise<void> =>
      this.ask(async () => api.send(method, path, body?.()).finally(changed));
    this.start = button(say("scan.start"), send("POST", "discover"), "search").addClass("dcon-scan-start");
    this.startRange = button(say("scan.startRange"), send("POST", "scan", options.read), "search").addClass("dcon-scan-range");
    this.cancel = button(say("scan.stop"), send("DELETE", "scan"), "stop").addClass("dcon-scan-cancel").hide();
    const more = button(say("scan.options"), () => options.element.toggle(more.toggleClass("selected").hasClass("selected")), "sliders");
    if (writable)
      this.element.append(box("dcon-buttons").append(this.start, this.cancel, more.addClass("toggle dcon-scan-options"), extra));
    options.element.append(box("dcon-buttons").append(this.startRange)).hide();
    const words = box("dcon-hint dcon-scan-words").append(this.summary, this.outlook);
    this.element.append(options.element, this.progress, words, this.refusal.element, this.outcome.element, this.advice);
  }

  show(status: BusStatus): void {
    const { scan, modules } = status;
    const { state, done, total, found } = scan;
    const running = state === "running";
    const percent = Math.round((100 * done) / (total || 1));
    const hasDcon = status.medium !== "modbus-tcp";
    this.options.offerDcon(hasDcon);
    this.showButtons(running);
    this.progress.toggle(running).attr("aria-valuenow", percent).children().css("width", `${percent}%`);
    const lostLink = scan.problem?.code === "NOT_CONNECTED";
    this.linkMended = lostLink && (this.linkMended || status.link === "up");
    const needless = (state === "failed" && !this.linkMended) || (state === "none" && (modules.length > 0 || !this.writable));
    setText(this.summary, needless ? "" : say(`scan.state.${state}`, { done, total, found }));
    setText(this.outlook, outlookOf(scan));
    const isTold = lostLink && (status.linkProblem !== undefined || this.linkMended);
    this.outcome.show(isTold ? "" : warningOf(status), scan.problem ? "error" : "warning");

    // The rest of a discovery takes minutes, which are better spent on the wiring.
    const pastTheLikeliest = scan.untried.length > 0 && scan.untried.every(({ kind }) => kind !== "low");
    const adviceFor = (state === "done" || pastTheLikeliest) && state !== "failed" && found === 0 ? status.epoch : "";
    if (adviceFor === this.adviceFor) return;
    this.adviceFor = adviceFor;
    this.advice
      .empty()
      .append(adviceFor ? [$("<b>").text(say("advice.title")), whatToCheck(status), ...(hasDcon ? [initGuide()] : [])] : []);
  }

  /** The buttons are not disabled meanwhile, which would cost them the focus. */
  private async ask(request: () => Promise<unknown>): Promise<void> {
    if (this.asking) return;
    this.asking = true;
    await this.refusal.attempt($(), request);
    this.asking = false;
  }

  /** The button that comes takes the focus from the one that goes. */
  private showButtons(running: boolean): void {
    const [coming, going] = running ? [this.cancel, this.start.add(this.startRange)] : [this.start, this.cancel];
    const hadFocus = going.is(":focus");
    this.start.toggle(!running);
    this.cancel.toggle(running);
    this.startRange.prop("disabled", running);
    if (hadFocus) coming[0]?.focus({ preventScroll: true });
  }
}
