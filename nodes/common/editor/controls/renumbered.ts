// Keeps a coil or register node on its target when its numbering changes. Most numbers are valid in both numberings, and would
// silently mean a neighbour: reference 00101 is offset 100.
import { NUMBERINGS, parseStart, showStart, type Numbering, type Table } from "../../../../src/protocol/modbus-range";
import { parsed, type Draft } from "../draft";
import { translate } from "../red";
import type { Control } from "../spec";

/** Nothing for a text that is no start in the numbering `from`. */
function convert(text: string, from: Numbering, to: Numbering, tables: Table[]): string | undefined {
  return tables.flatMap((table) => parsed((field) => showStart(parseStart(text, field, from, table), to, table)) ?? [])[0];
}

const isFullReference = (text: string, tables: Table[]): boolean =>
  /^\d{5,6}$/.test(text) && convert(text, "reference", "offset", tables) !== undefined;

const textIn = (box: HTMLInputElement): string => box.value.trim();

/** Puts a text in each box that has one here, and gives the function that takes them back. */
function rewrite(boxes: HTMLInputElement[], texts: (string | undefined)[]): () => void {
  const before = boxes.map(textIn);
  boxes.forEach((box, index) => (box.value = texts[index] ?? box.value));
  return () => void rewrite(boxes, before);
}

/** A start that is rewritten in the new numbering, as are the labels of the names in the topics. A note says what was done. */
export function renumbered(control: Control, tablesOf: (draft: Draft) => Table[]): Control {
  return (element, saved, context) => {
    const form = element.closest("form");
    const start = element[0] as HTMLInputElement;
    const labels = (): HTMLInputElement[] => form.find<HTMLInputElement>("#node-input-labels [data-column=label] input").toArray();
    const select = form.find("#node-input-numbering");
    const note = $('<div class="form-tips dcon-renumbered" role="status">').hide().insertAfter(element.closest(".form-row"));
    const chosen = (): Numbering | undefined => NUMBERINGS.find((numbering) => numbering === select.val());
    let numbering = chosen();
    let shown = numbering;
    let isTyped = false;

    function offerUndo(undo: () => void): void {
      $('<button type="button" class="red-ui-button red-ui-button-small" data-action="keepTyped">')
        .text(translate("renumber.keepTyped"))
        .appendTo(note.append(" "))
        .on("click", () => {
          undo();
          note.hide();
          element.trigger("change");
        });
    }

    function renumber(from: Numbering, to: Numbering): void {
      const draft = context.draft();
      const tables = tablesOf(draft);
      // Whoever types 40001 and then chooses references has given a reference.
      if (isTyped && to === "reference" && isFullReference(textIn(start), tables)) return;
      const isBlankZero = textIn(start) === "" && from === "offset" && !draft.mayBe("operation", "write", "msg");
      const texts = [isBlankZero ? "0" : textIn(start), ...labels().map(textIn)].map((text) => convert(text, from, to, tables));
      const undo = rewrite([start, ...labels()], texts);
      note.text(translate(texts[0] === undefined ? "renumber.left" : "renumber.done")).show();
      if (texts[0] === undefined) return;
      isTyped = false;
      offerUndo(undo);
    }

    // The event reaches the dialog's own handler later, which then sees the new start.
    select.on("change", () => {
      const [from, to] = [numbering, chosen()];
      if (to === shown) return;
      shown = to;
      numbering = to ?? from;
      note.hide();
      if (!from || !to) note.text(translate("renumber.left")).show();
      else if (from !== to) renumber(from, to);
    });
    element.on("input", () => {
      isTyped = true;
      note.hide();
    });
    form.on("input", "#node-input-labels", () => note.find("button").remove());
    return control(element, saved, context);
  };
}
