import { holdsBits, TABLE_NAMES } from "../../../src/maps/types";
import { NUMBERINGS } from "../../../src/protocol/modbus-range";
import { translate } from "../../../nodes/common/editor";
import type { Registers } from "../../contract";
import { whatToCheck } from "../advice";
import type { Subject } from "../subject";
import {
  box,
  button,
  codeOf,
  folded,
  hint,
  isSilence,
  list,
  Notice,
  onEnter,
  row,
  say,
  select,
  setText,
  span,
  textInput,
  timeNow,
} from "../ui";
import type { Choice } from "./choice";
import type { Query } from "./notes";
import { pointForm, type MapOwner, type PointForm } from "./point-form";
import { registerRows } from "./register-rows";

const WHAT_TO_TRY = ["table", "count", "start"];

/** Reads any range of a Modbus unit, once for each press of its button. */
export class RegisterViewer {
  readonly element = box("dcon-viewer");
  /** What the unit last served, and the form of the value in it that the user has picked. */
  registers: Registers | undefined;
  picked: PointForm | undefined;
  private wasReadInPairs = false;
  private readonly read = button(say("viewer.read"), () => this.notice.attempt(this.read, () => this.ask()), "refresh");
  private readonly readAt = span("dcon-hint");
  private readonly wanted = textInput(say("viewer.find")).attr({ name: "find", placeholder: say("viewer.findExample") });
  private readonly finder = row(say("viewer.find"), this.wanted).hide();
  private readonly notice = new Notice();
  private readonly advice = box("dcon-advice");
  private readonly rows = box("dcon-registers");

  /** `query` is kept up to date, so that it outlasts the card. */
  constructor(
    private readonly subject: Subject,
    private readonly query: Query,
    private readonly owner: MapOwner,
  ) {
    const tables = TABLE_NAMES.map((name) => [name, say(`viewer.tables.${name}`)] as const);
    const numberings = NUMBERINGS.map((name) => [name, say(`viewer.numberings.${name}`)] as const);
    const field = (key: keyof Query, control: JQuery): JQuery =>
      control
        .attr("name", key)
        .val(query[key])
        .on("input change", () => void (query[key] = String(control.val())));
    const [start, count] = [translate("label.start"), translate("label.count")];
    const fields = box("").append(
      row(say("viewer.table"), field("table", select(say("viewer.table"), tables))),
      row(say("viewer.numbering"), field("numbering", select(say("viewer.numbering"), numberings))),
      row(start, box("dcon-inline").append(field("start", textInput(start)), span("dcon-aside", count), field("count", textInput(count)))),
    );
    onEnter(fields, () => this.read[0]?.click());
    this.wanted.on("input", () => this.show());
    const buttons = box("dcon-buttons").append(this.read.addClass("dcon-read"), this.readAt);
    this.element.append(fields, buttons, this.notice.element, this.advice, this.finder, this.rows.append(hint(say("viewer.intro"))));
  }

  private async ask(): Promise<void> {
    this.advice.empty();
    this.registers = undefined;
    const device = this.owner.device();
    this.wasReadInPairs = device?.oddReads !== undefined;
    this.show();
    try {
      this.registers = await this.subject.ask<Registers>("registers", { ...this.query, library: device?.id });
    } catch (error) {
      this.advise(error);
      throw error;
    }
    this.show();
  }

  private advise(error: unknown): void {
    const isSilent = isSilence(error);
    if (!isSilent && codeOf(error) !== "MODBUS_EXCEPTION") return;
    const steps = WHAT_TO_TRY.map((step) => say(`viewer.try.${step}`));
    this.advice.append(span("", say(isSilent ? "viewer.try.silent" : "viewer.try.title")), list("ul", steps));
    if (isSilent) this.advice.append(folded(say("advice.title"), whatToCheck(this.subject.bus, "modbus")));
  }

  private show(): void {
    const { registers } = this;
    this.picked = undefined;
    this.finder.toggle(registers !== undefined && !holdsBits(registers.table));
    this.rows.empty();
    if (!registers) return void setText(this.readAt, "");
    if (!this.readAt.text()) this.readAt.text(say("viewer.readAt", { time: timeNow() }));
    if (registers.values.length === 1 && !holdsBits(registers.table) && !this.wasReadInPairs)
      this.rows.append(hint(say("viewer.oneRegister")));
    this.rows.append(registerRows(registers, String(this.wanted.val()).trim(), (...picked) => this.choose(...picked)));
  }

  /** A second click on a value lets go of it. */
  private choose(choice: Choice, value: JQuery, holder: JQuery): void {
    const wasChosen = value.attr("aria-pressed") === "true";
    this.rows.find(".dcon-point-form").remove();
    this.rows.find("[aria-pressed=true]").attr("aria-pressed", "false");
    this.picked = wasChosen ? undefined : pointForm(choice, this.owner);
    if (!this.picked) return;
    value.attr("aria-pressed", "true");
    const form = this.picked.element.insertAfter(holder);
    form[0]?.scrollIntoView({ block: "nearest" });
    form.find("[name=name]").trigger("focus");
  }
}
