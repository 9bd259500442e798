import { ACCESSES, type UnknownWord, type WordKind } from "../../../src/maps/import/contract";
import { POINT_TYPES, TABLE_NAMES } from "../../../src/maps/types";
import { WORD_ORDERS } from "../../../src/protocol/register-data";
import { say } from "./saved-map";

const WIDE_TYPES = POINT_TYPES.filter((type) => /^(u?int|float)32$/.test(type));

function meaningsOf(kind: WordKind): HTMLOptionElement[] {
  const named = (values: readonly string[], prefix: string): HTMLOptionElement[] =>
    values.map((value) => new Option(say(`${prefix}.${value}`), value));
  if (kind === "table") return named(TABLE_NAMES, "table");
  if (kind === "access") return named(ACCESSES, "import.words.meaning");
  if (kind === "order") return WORD_ORDERS.map((order) => new Option(order, order));
  const types = [...POINT_TYPES, ...WIDE_TYPES.map((type) => `${type} CDAB`), "bool"].map((type) => new Option(type, type));
  return [...types, ...named(["signed", "unsigned", "uint8be", "uint8le", "ignore"], "import.words.meaning")];
}

interface Asked extends Pick<UnknownWord, "kind" | "word"> {
  readonly label: JQuery;
  readonly select: JQuery;
}

/** Asks what the list's own words mean. A word that has been answered stays in sight, so that the answer can be changed. */
export class WordQuestions {
  private readonly labels = $("<div>");
  readonly element = $('<div class="dcon-words">')
    .append($('<div class="dcon-caption dcon-doubt">').text(say("import.words.question")), this.labels)
    .hide();
  private readonly asked = new Map<string, Asked>();

  constructor(private readonly onAnswer: () => void) {}

  get answer(): Record<string, Record<string, string>> {
    const answers: Record<string, Record<string, string>> = {};
    for (const { kind, word, select } of this.asked.values()) {
      if (select.val()) answers[kind] = { ...answers[kind], [word]: String(select.val()) };
    }
    return answers;
  }

  show(words: readonly Omit<UnknownWord, "line">[]): void {
    const open = new Map(words.map((each) => [`${each.kind} ${each.word}`, each]));
    for (const [key, { label, select }] of this.asked) {
      if (open.has(key) || select.val()) continue;
      label.remove();
      this.asked.delete(key);
    }
    for (const [key, word] of open) if (!this.asked.has(key)) this.asked.set(key, this.ask(word));
    this.element.toggle(this.asked.size > 0);
  }

  reset(): void {
    this.asked.clear();
    this.labels.empty();
    this.element.hide();
  }

  private ask({ kind, word, rows }: Omit<UnknownWord, "line">): Asked {
    const select = $("<select>")
      .attr({ "data-word": word, "data-kind": kind })
      .append(new Option(say("import.choose"), ""), meaningsOf(kind))
      .on("change", this.onAnswer);
    const shown = word === "" ? $("<i>").text(say("import.words.empty")) : $("<code>").text(word).attr("title", word);
    const count = $('<span class="dcon-aside">').text(rows > 0 ? say("import.words.rows", { rows }) : "");
    const label = $("<label>").append($("<span>").text(say(`import.role.${kind}`)), shown, select, count);
    return { kind, word, select, label: label.appendTo(this.labels) };
  }
}
