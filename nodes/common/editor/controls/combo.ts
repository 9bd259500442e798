import type { Draft } from "../draft";
import { RED, translate } from "../red";
import type { Control } from "../spec";
import { textBox } from "./basic";

export interface Suggestion {
  readonly value: string;
  readonly label: string;
  onPick?(): void;
}

export const fromMessage = (field: string): Suggestion => ({ value: "msg", label: translate("choice.msg", { field }) });

/** A text box with a button that lists suggestions. They are gathered at each click, so an adapter just plugged in is there. */
export function comboBox(suggest: (draft: Draft) => Suggestion[] | Promise<Suggestion[]>): Control {
  return (element, saved, context) => {
    let clicks = 0;
    async function open(): Promise<void> {
      const click = ++clicks;
      const options = (await suggest(context.draft())).map(({ value, label, onPick }) => ({
        label,
        onselect: () => {
          element.val(value).trigger("change").trigger("focus");
          onPick?.();
        },
      }));
      // Only the latest click opens a list: Node-RED can close just one.
      if (click !== clicks || !element.is(":visible")) return;
      const width = Math.max(element.parent().width() ?? 0, 300);
      const shown = options.length > 0 ? options : [{ label: translate("hint.nothingFound") }];
      RED.popover.menu({ options: shown, width, maxHeight: 300, disposeOnClose: true }).show({ target: element });
    }
    $('<button type="button" class="red-ui-button dcon-suggest"><i class="fa fa-caret-down"></i></button>')
      .attr({ title: translate("hint.suggest"), "aria-label": translate("hint.suggest") })
      .on("click", () => void open())
      .insertAfter(element);
    return textBox(element, saved, context);
  };
}
