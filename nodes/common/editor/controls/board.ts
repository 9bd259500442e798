import { boardName, MOST_BOARD_CHANNELS, type Board } from "../../../../src/catalog/board";
import { toInteger } from "../draft";
import { translate } from "../red";

const BYTE = 8;
const LAST_OFFSET = 0xffff;

export interface BoardFields {
  /** The model's name, which is no model's while a number is wrong. */
  read(): string;
  show(shown: boolean): void;
}

/** Describes a Modbus relay or I/O board by its counts and offsets. */
export function boardFields(parent: JQuery, saved: Board | undefined): BoardFields {
  const box = $('<div class="dcon-custom dcon-board">').appendTo(parent);
  const number = (name: Exclude<keyof Board, "reversed">, max: number): (() => number) => {
    const input = $('<input type="number" min="0">')
      .attr({ name, max })
      .val(saved?.[name] ?? 0);
    $("<label>")
      .append($("<span>").text(translate(`board.${name}`)), input)
      .appendTo(box);
    // The browser gives no value for text that is no number, and that must not pass for offset 0.
    return () => (input.prop("validity").badInput ? undefined : toInteger(input.val() || 0)) ?? -1;
  };
  const [inputs, firstInput] = [number("inputs", MOST_BOARD_CHANNELS), number("firstInput", LAST_OFFSET)];
  const [outputs, firstOutput] = [number("outputs", MOST_BOARD_CHANNELS), number("firstOutput", LAST_OFFSET)];
  const reversed = $('<input type="checkbox" name="reversed">').prop("checked", saved?.reversed === true);
  const reversedLabel = $('<label class="dcon-board-line">').append(reversed, translate("board.reversed")).appendTo(box);
  const note = $('<div class="dcon-aside dcon-board-line dcon-board-note">').appendTo(box);
  const isWide = (): boolean => outputs() > BYTE;

  return {
    read: () =>
      boardName({
        inputs: inputs(),
        firstInput: firstInput(),
        outputs: outputs(),
        firstOutput: firstOutput(),
        reversed: isWide() && reversed.prop("checked"),
      }),
    show(shown) {
      box.toggle(shown);
      reversedLabel.toggle(isWide());
      const seenAt = BYTE * (Math.ceil(outputs() / BYTE) - 1);
      note.text(isWide() ? translate("board.checkOrder", { seenAt }) : translate("board.giveEight"));
    },
  };
}
