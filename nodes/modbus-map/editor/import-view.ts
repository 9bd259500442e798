import type { ImportAnswer } from "../../../panel/contract";
import { LIST_NUMBERINGS, type ImportedPoint } from "../../../src/maps/import/contract";
import { without } from "../../../src/maps/import/join";
import { MOST_POINTS, TABLE_NAMES, type Row } from "../../../src/maps/types";
import { translate } from "../../common/editor/red";
import { button } from "./elements";
import { ColumnRoles } from "./import-columns";
import { SaveHold } from "./import-hold";
import { ImportPreview } from "./import-preview";
import { question, ScaleQuestion } from "./import-questions";
import { requestImport } from "./import-request";
import { ListSource } from "./import-source";
import { WordQuestions } from "./import-words";
import { nameOf, say } from "./saved-map";

const TYPING_PAUSE_MS = 300;
const ENCODINGS = ["UTF-8", "UTF-16", "GBK", "Windows-1252"];

export interface ImportTarget {
  rows(): readonly Row[];
  /** False while the map's numbering comes from a variable. */
  canTake(): boolean;
  take(points: readonly ImportedPoint[], how: "append" | "replace"): void;
  close(): void;
}

/** From a file or pasted text, by way of the runtime's questions, to a preview that the user accepts. */
export class ImportView {
  readonly element = $('<div class="dcon-import">');
  private readonly picker = $<HTMLInputElement>('<input type="file" accept=".csv,.tsv,.txt,.md,.xlsx,.xlsm,.xls">').hide();
  private readonly fileName = $('<span class="dcon-aside">').text(say("import.intro"));
  private readonly pasted = $('<textarea rows="3" spellcheck="false">').attr({
    placeholder: say("import.paste"),
    "aria-label": say("import.paste"),
  });
  private readonly questions = {
    numbering: question("numbering", say("import.choose"), LIST_NUMBERINGS, (numbering) => say(`import.numberings.${numbering}`)),
    table: question("table", say("import.choose"), TABLE_NAMES, (table) => say(`table.${table}`)),
    encoding: question("encoding", translate("choice.auto"), ENCODINGS, String),
  };
  private readonly source = new ListSource((what) => {
    if (what === "sheet") this.forgetPlace();
    if (what !== "device") this.forgetColumns();
    void this.read(0);
  });
  private readonly roles = new ColumnRoles((movesScales) => {
    if (movesScales) this.scale.reset();
    void this.read(0);
  });
  private readonly words = new WordQuestions(() => void this.read(0));
  private readonly scale = new ScaleQuestion(() => void this.read(0));
  private readonly checked = question("checked", say("import.choose"), ["skip", "take"], (how) =>
    say(`import.checkedRows.${how}`),
  ).addClass("dcon-doubt");
  private readonly message = $('<div class="dcon-caption dcon-message" role="status">');
  private readonly preview = new ImportPreview();
  private readonly appendButton = button("append", "plus", () => this.target.take(this.points, "append"));
  private readonly replaceButton = button("replace", "exchange", () => this.target.take(this.points, "replace"));
  private readonly pending = $('<span class="dcon-aside dcon-pending">');
  private readonly hold = new SaveHold(this.element, this.pending);
  private list: Blob | undefined;
  private firstPastedLine = "";
  private requests = 0;

  constructor(private readonly target: ImportTarget) {
    const tools = (): JQuery => $('<div class="dcon-tools">');
    const choose = button("file", "folder-open-o", () => this.picker.trigger("click"));
    const back = button("back", "remove", () => target.close());
    const { table, numbering, encoding } = this.questions;
    this.element.append(tools().append(choose, this.picker, this.fileName, this.source.elements, encoding.hide()), this.pasted);
    this.element.append(this.roles.element, tools().append(numbering.hide(), table.hide()), this.words.element);
    this.element.append(this.scale.element, this.message, this.preview.element);
    this.element.append(
      tools().append(this.checked, this.appendButton, this.replaceButton.toggle(target.rows().length > 0), back, this.pending),
    );
    this.picker.on("change", ({ target: { files } }) => files?.[0] && this.useFile(files[0]));
    this.pasted.on("input", () => this.useText(String(this.pasted.val())));
    for (const each of Object.values(this.questions)) each.on("change", () => void this.read(0));
    this.checked.on("change", () => this.offer());
    this.show(undefined);
  }

  /** Those that may go into the map: none while a question is open. */
  get points(): readonly ImportedPoint[] {
    const { points, toCheck } = this.preview;
    const how = toCheck.size === 0 ? "take" : this.checked.find("select").val();
    return how === "take" ? points : how === "skip" ? without(points, toCheck) : [];
  }

  /** Sets the buttons, and says what saving the dialog would do. To be called when the map's own settings change, too. */
  offer(): void {
    const [{ points }, rows] = [this, this.target.rows()];
    const fits = rows.length + points.length <= MOST_POINTS;
    const names = new Set(rows.map(nameOf));
    const repeated = points.filter(({ name }) => names.has(name)).length;
    const isReady = points.length > 0 && this.target.canTake();
    this.appendButton.prop("disabled", !isReady || !fits);
    this.replaceButton.prop("disabled", !isReady);
    const isHeld = this.list !== undefined && !(isReady && fits);
    this.hold.set(isHeld ? say("import.held") : undefined);
    const notes = [
      !this.target.canTake() && say("needsNumbering"),
      !fits && say("full", { most: MOST_POINTS }),
      isHeld ? say("import.held") : points.length > 0 && say("import.pending"),
      repeated > 0 && say("import.repeated", { repeated }),
    ];
    this.pending.text(notes.filter(Boolean).join(" "));
  }

  // The answers for one list say nothing of the next, and one that is carried over gives values that look right.
  private forgetPlace(): void {
    for (const each of [this.questions.table, this.questions.numbering]) each.hide().find("select").val("");
  }

  private forgetColumns(): void {
    for (const each of [this.roles, this.words, this.scale]) each.reset();
  }

  private forgetAll(): void {
    this.forgetPlace();
    this.forgetColumns();
    this.source.reset();
    this.questions.encoding.hide().find("select").val("");
  }

  private useFile(file: File): void {
    this.forgetAll();
    this.questions.encoding.css("display", /\.xls.?$/i.test(file.name) ? "none" : "");
    this.fileName.text(file.name);
    this.pasted.val("").attr("rows", 1);
    // Or the same file, once corrected, could not be chosen again.
    this.picker.val("");
    this.list = file;
    void this.read(0);
  }

  /** Text with the same first line is the same list with a row corrected. Its scales are asked about again all the same. */
  private useText(text: string): void {
    const [firstLine = ""] = text.trimStart().split("\n", 1);
    if (this.list instanceof File || firstLine !== this.firstPastedLine) this.forgetAll();
    this.firstPastedLine = firstLine;
    this.scale.reset();
    this.fileName.text(say("import.intro"));
    this.list = firstLine === "" ? undefined : new Blob([text]);
    void this.read(TYPING_PAUSE_MS);
  }

  private async read(afterMs: number): Promise<void> {
    const request = ++this.requests;
    this.show(undefined);
    await new Promise((resolve) => setTimeout(resolve, afterMs));
    if (request !== this.requests || !this.list) return;
    const answer = await requestImport(this.list, {
      ...Object.fromEntries(Object.entries(this.questions).map(([name, each]) => [name, each.find("select").val()])),
      ...this.source.answers,
      columns: this.roles.answer,
      words: this.words.answer,
      scaleMeans: this.scale.answer,
    });
    if (request !== this.requests) return;
    this.ask(answer);
    this.show(answer);
  }

  /** The questions stay while an answer is being read, so that the keyboard's focus stays in them. */
  private ask(answer: ImportAnswer): void {
    const outline = "value" in answer ? answer.value : answer.error;
    this.source.show(outline);
    if (outline.columns) this.roles.show(outline);
    // References may have settled the table since it was asked for.
    this.questions.table.find('option[value=""]').text(say("value" in answer ? "import.asListed" : "import.choose"));
    if ("value" in answer) {
      this.words.show(answer.value.unknownWords);
      return this.scale.show(answer.value.scaleExample);
    }
    const { needs = [], columns = [] } = answer.error;
    for (const need of needs) if (need !== "columns") this.questions[need].css("display", "");
    const lacksTypes = needs.includes("columns") && !columns.some(({ role }) => role === "type");
    this.words.show(lacksTypes ? [{ kind: "type", word: "", rows: 0 }] : []);
  }

  private show(answer: ImportAnswer | undefined): void {
    const value = answer && "value" in answer ? answer.value : undefined;
    const error = answer && "error" in answer ? answer.error : undefined;
    const needsScale = value?.scaleExample?.unclear === true && this.scale.answer === undefined;
    const asking = needsScale ? say("import.needs.scaleMeans") : error && this.promptFor(error);
    const summary = value && say("import.summary", { points: value.points.length, problems: value.problems.length });
    this.message.text(asking ?? summary ?? error?.message ?? "");
    this.message.toggleClass("dcon-doubt", asking !== undefined).toggleClass("dcon-reason", error !== undefined && asking === undefined);

    // Until the scale's meaning is given, the runtime's points rest on a guess, so they are not even shown.
    const shown = needsScale ? undefined : value;
    this.preview.show(shown);
    // Other options may give other warnings, which the user has not seen.
    this.checked
      .toggle(this.preview.toCheck.size > 0)
      .find("select")
      .val("");
    this.offer();
    // On a small screen not all of the import is in sight. Someone who is still at work needs its questions, and others its buttons.
    const isAtWork = this.pasted.is(":focus") || this.roles.element.is(":focus-within") || (shown?.unknownWords.length ?? 0) > 0;
    if (answer) (shown && !isAtWork ? this.appendButton : this.element)[0]?.scrollIntoView({ block: "nearest" });
  }

  /** The dialog's own words for an open question. Nothing for an error that the runtime's message explains better. */
  private promptFor({ needs = [], columns = [] }: Extract<ImportAnswer, { error: unknown }>["error"]): string | undefined {
    const missing = ["name", "address", "type"].filter((role) => !columns.some((column) => column.role === role));
    if (needs.includes("columns") && missing.length > 0)
      return say("import.needs.columns", { roles: missing.map((role) => say(`import.role.${role}`)).join(", ") });
    const open = (["numbering", "table"] as const).filter((need) => needs.includes(need) && !this.questions[need].find("select").val());
    return open.length > 0 ? open.map((need) => say(`import.needs.${need}`)).join(" ") : undefined;
  }
}
