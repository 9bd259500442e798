import { MOST_LINES, type Outline } from "../../../src/maps/import/contract";
import { say } from "./saved-map";

const labelled = (name: string, control: JQuery): JQuery =>
  $("<label>")
    .append($("<span>").text(say(`import.${name}`)), control.attr("data-question", name))
    .hide();

function offer(select: JQuery, choices: readonly string[], chosen: string | undefined): void {
  select.empty().append(choices.map((choice) => new Option(choice, choice)));
  select.val(chosen ?? choices[0] ?? "");
  select.parent().css("display", choices.length > 1 ? "" : "none");
}

/** Which part of the file is the list: a workbook's sheet, the line of the headings, and one of several devices. */
export class ListSource {
  private readonly sheet = $("<select>");
  private readonly headingLine = $('<input type="number" min="0">').attr({ max: MOST_LINES, title: say("import.headingLineHint") });
  private readonly device = $("<select>");
  readonly elements = [labelled("sheet", this.sheet), labelled("headingLine", this.headingLine), labelled("device", this.device)];
  /** Only what the user has chosen. */
  answers: { sheet?: string; headingLine?: string; device?: string } = {};

  constructor(onChange: (what: "sheet" | "headingLine" | "device") => void) {
    for (const what of ["sheet", "headingLine", "device"] as const) {
      this[what].on("change", () => {
        this.answers = { ...(what === "sheet" ? {} : this.answers), [what]: String(this[what].val()) };
        onChange(what);
      });
    }
  }

  show({ sheets = [], sheet, headingLine, devices = [] }: Outline): void {
    offer(this.sheet, sheets, sheet);
    offer(this.device, devices, this.answers.device);
    const line = headingLine ?? this.answers.headingLine;
    this.headingLine.val(line ?? "");
    this.headingLine.parent().css("display", line === undefined ? "none" : "");
  }

  reset(): void {
    this.answers = {};
    this.show({});
  }
}
