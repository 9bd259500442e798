import { toInteger } from "../draft";
import type { Condition, Control } from "../spec";
import { checkBox } from "./basic";

/** Ticks itself when the node is first given a pulse, if it `mayTick`, and unless the user has already had a say. */
export const tickedByPulse =
  (mayTick: Condition): Control =>
  (element, saved, context) => {
    const isPulsed = (pulse: unknown): boolean => toInteger(pulse) !== 0;
    const form = element.closest("form");
    const pulse = form.find("#node-input-pulse");
    const box = checkBox(element, saved, context);
    let follows = !isPulsed(String(pulse.val()).trim() || 0) && box.read() === false;
    element.on("click", () => void (follows = false));
    // Bound before the dialog's own handler, which then sees the tick. A click on the box comes before its `input` event.
    form.on("input change", () => {
      const draft = context.draft();
      if (follows) element.prop("checked", isPulsed(draft.get("pulse")) && mayTick(draft));
    });
    return box;
  };
