import { showAddress } from "../../src/protocol/address";
import { translate } from "../../nodes/common/editor";
import type { BusStatus, ScanStatus } from "../contract";
import { initGuide, whatToCheck } from "./advice";
import type { BusApi } from "./api";
import { box, button, checkbox, Notice, row, say, setText, span, textInput, ticked } from "./ui";

function optionsForm(): { element: JQuery; read(): object; offerDcon(offered: boolean): void } {
  const [from, to] = [textInput(translate("label.from"), "0"), textInput(translate("label.to"), "255")];
  const timeout = textInput(translate("label.timeout"), "50");
  const [dcon, modbus, deep] = [checkbox(true), checkbox(), checkbox()];
  const withDcon = [
    row(translate("label.protocols"), box("dcon-ticks").append(ticked(dcon, "DCON"), ticked(modbus, "Modbus"))),
    row(translate("label.deep"), ticked(deep, translate("check.deep"))),
  ];
  let modbusOnly = false;
  const offerDcon = (offered: boolean): void => {
    modbusOnly = !offered;
    for (const each of withDcon) each.css("display", offered ? "" : "none");
  };
  const element = box("dcon-options").append(
    row(translate("label.address"), box("dcon-inline").append(from, span("", "–"), to)),
    row(translate("label.timeout"), box("dcon-inline").append(timeout, span("dcon-hint", say("scan.perAddress")))),
    withDcon,
  );
  const read = (): object => ({
    from: from.val(),
    to: to.val(),
    timeout: timeout.val(),
    protocols: modbusOnly
      ? ["modbus"]
      : Object.entries({ dcon, modbus }).flatMap(([protocol, tick]) => (tick.is(":checked") ? [protocol] : [])),
    deep: deep.is(":checked"),
  });
  return { element, read, offerDcon };
}

function warningOf({ problem, garbled }: ScanStatus): string {
  if (problem || garbled.length === 0) return problem?.message ?? "";
  return say("scan.garbled", { addresses: garbled.map(({ address }) => showAddress(address)).join(", ") });
}

/** The scan's controls and progress, and what to check when it finds nothing. */
export class ScanView {
  readonly element = box("dcon-scan");
  private readonly start: JQuery;
  private readonly cancel: JQuery;
  private readonly summary = box("dcon-hint dcon-scan-summary");
  private readonly progress = box("dcon-progress").attr("role", "progressbar").append("<div>").hide();
  private readonly refusal = new Notice();
  private readonly outcome = new Notice();
  private readonly advice = box("dcon-advice");
  private readonly options = optionsForm();
  private adviceFor = "";

  constructor(
    api: BusApi,
    private readonly writable: boolean,
    changed: () => void,
  ) {
    const { options } = this;
    const send = (method: "POST" | "DELETE") => (): Promise<void> =>
      this.refusal.attempt(this.start.add(this.cancel), () => api.send(method, "scan", options.read()).finally(changed));
    this.start = button(say("scan.start"), send("POST"), "search").addClass("dcon-scan-start");
    this.cancel = button(say("cancel"), send("DELETE"), "stop").addClass("dcon-scan-cancel").hide();
    const more = button(say("scan.options"), () => options.element.toggle(more.toggleClass("selected").hasClass("selected")), "sliders");
    if (writable) this.element.append(box("dcon-buttons").append(this.start, this.cancel, more.addClass("toggle dcon-scan-options")));
    this.element.append(options.element.hide(), this.progress, this.summary, this.refusal.element, this.outcome.element, this.advice);
  }

  show(status: BusStatus): void {
    const { scan, modules } = status;
    const { state, done, total, found } = scan;
    const running = state === "running";
    const percent = Math.round((100 * done) / (total || 1));
    const hasDcon = status.medium !== "modbus-tcp";
    this.options.offerDcon(hasDcon);
    this.start.toggle(!running);
    this.cancel.toggle(running);
    this.progress.toggle(running).attr("aria-valuenow", percent).children().css("width", `${percent}%`);
    const needless = state === "failed" || (state === "none" && (modules.length > 0 || !this.writable));
    setText(this.summary, needless ? "" : say(`scan.state.${state}`, { done, total, found }));
    const isLinkProblem = status.linkProblem !== undefined && scan.problem?.code === "NOT_CONNECTED";
    this.outcome.show(isLinkProblem ? "" : warningOf(scan), scan.problem ? "error" : "warning");

    const adviceFor = state === "done" && found === 0 ? status.epoch : "";
    if (adviceFor === this.adviceFor) return;
    this.adviceFor = adviceFor;
    this.advice
      .empty()
      .append(adviceFor ? [$("<b>").text(say("advice.title")), whatToCheck(status), ...(hasDcon ? [initGuide()] : [])] : []);
  }
}
