import { isEnv, toWord, type Draft } from "../draft";
import { translate } from "../red";
import type { Widget } from "../spec";

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly group?: string;
}

const TYPED = "\u0001typed";

/**
 * A drop-down list whose options follow the other fields, with a text box for an environment variable.
 * A value that is not on offer stays in the list, so that nothing changes unless the user changes it.
 */
export function selectWidget(
  element: JQuery,
  saved: unknown,
  offer: (draft?: Draft) => Option[],
  typedLabel = translate("choice.environment"),
): Pick<Widget, "read"> & { update(draft?: Draft): void } {
  const typed = $('<input type="text" class="dcon-typed" placeholder="${ENV_VAR}">').insertAfter(element);
  let shown = "";

  function show(current: string, draft?: Draft): void {
    const offered = [...offer(draft), { value: TYPED, label: typedLabel }];
    const isCurrent = ({ value }: Option): boolean => toWord(value) === toWord(current);
    const kept = offer().find(isCurrent) ?? { value: current, label: current };
    const options = offered.some(isCurrent) ? offered : [kept, ...offered];
    typed.toggle(current === TYPED);
    // Rebuilding the list would close it under the user's pointer.
    if (JSON.stringify(options) === shown) return;
    shown = JSON.stringify(options);
    element.empty();
    let group = element;
    for (const option of options) {
      if (!option.group) group = element;
      else if (option.group !== group.attr("label")) group = $("<optgroup>").attr("label", option.group).appendTo(element);
      group.append(new Option(option.label, option.value, false, isCurrent(option)));
    }
  }

  typed.val(isEnv(saved) ? saved : "");
  show(isEnv(saved) ? TYPED : String(saved ?? ""));
  return {
    read: () => (element.val() === TYPED ? typed.val() : element.val()),
    update: (draft) => show(String(element.val()), draft),
  };
}
