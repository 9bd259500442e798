import { holdsBits } from "../../../src/maps/types";
import { hex } from "../../../src/protocol/address";
import type { Registers } from "../../contract";
import { box, hint, say, span } from "../ui";
import { referenceOf, showPlace, type Choice } from "./choice";
import { guessesAt, isLikely, matching, showFormat, showGuess, type Guess } from "./guesses";

/** `holder` is where a form for the choice belongs. */
export type Choose = (choice: Choice, button: JQuery, holder: JQuery) => void;

const valueButton = (): JQuery => $('<button type="button" class="dcon-value" aria-pressed="false">');

function bitRows({ table, start, values }: Registers, choose: Choose): JQuery[] {
  const grid = box("dcon-bit-values");
  const cells = values.map((value, index) => {
    const place = { table, start: start + index };
    const cell = valueButton().attr({ "data-offset": place.start, "data-on": value, title: showPlace(place) });
    cell.append(span("dcon-number", String(value)), span("dcon-format", `${place.start} · ${referenceOf(place)}`));
    return cell.on("click", () => choose(place, cell, cell));
  });
  return [hint(say("viewer.bits")), grid.append(cells)];
}

/** The likely values are in sight, and the rest is made when it is first unfolded. */
function registerRow(place: Choice, word: number, all: readonly Guess[], first: readonly Guess[], choose: Choose): JQuery {
  const element = box("dcon-register").attr("data-offset", place.start);
  const buttonFor = (guess: Guess): JQuery => {
    const format = showFormat(guess.format);
    const button = valueButton().attr("data-format", format);
    button.append(span("dcon-number", showGuess(guess)), span("dcon-format", guess.scale ? `${format} × ${guess.scale}` : format));
    return button.on("click", () => choose({ ...place, guess }, button, element));
  };
  const summary = $("<summary>").attr("title", say("viewer.all"));
  const fold = $("<details>").append(summary.append(span("dcon-place", showPlace(place)), span("dcon-hex", `0x${hex(word, 4)}`)));
  fold.one("toggle", () => fold.append(box("dcon-values dcon-all-values").append(all.map(buttonFor))));
  return element.append(fold, box("dcon-values dcon-likely").append(first.map(buttonFor)));
}

/** With `wanted`, only the registers where a value like it begins. */
export function registerRows(registers: Registers, wanted: string, choose: Choose): JQuery[] {
  const { table, start, values } = registers;
  if (holdsBits(table)) return bitRows(registers, choose);
  const rows = values.flatMap((word, index) => {
    const all = guessesAt(values.slice(index));
    const first = wanted ? matching(all, wanted) : all.filter(isLikely);
    return first.length > 0 ? [registerRow({ table, start: start + index }, word, all, first, choose)] : [];
  });
  return rows.length > 0 ? [hint(say(wanted ? "viewer.matches" : "viewer.pick")), ...rows] : [hint(say("viewer.noMatch"))];
}
