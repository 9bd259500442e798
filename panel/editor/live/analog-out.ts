import { channelLabels } from "../../../src/catalog/labels";
import type { OutputRanges, Quantity } from "../../contract";
import { box, button, hint, onEnter, say, section, setText, span, textInput } from "../ui";
import type { Part, PartContext } from "./part";
import { showMeasured } from "./quantity";

/** Two readings share the rows: each output's range, and what the module says is on it. */
export function analogOutParts({ model, ask, act, isUnlocked }: PartContext): {
  analogOut: Part<OutputRanges>;
  analogReadBack: Part<Quantity[]>;
} {
  const rows = channelLabels(model, "analogOut").map((label, channel) => {
    const input = textInput(label);
    const present = span("dcon-number dcon-present");
    const set = (): Promise<void> => act(() => ask("analog-output", { channel, value: input.val() }));
    onEnter(input, set);
    const element = box("dcon-analog")
      .attr("data-label", label)
      .append(span("", label), input, button(say("live.set"), set), present);
    return { input, present, element };
  });
  return {
    analogOut: {
      element: section(say("live.analogOut"), ...rows.map(({ element }) => element), hint(say("live.readBack"))).addClass(
        "dcon-analog-outputs",
      ),
      show: (known) =>
        rows.forEach(({ input, element }, channel) => {
          const range = known?.ranges[channel];
          element.find("input, button").prop("disabled", !range || !isUnlocked());
          input.attr("placeholder", range ? `${range.low}…${range.high} ${range.unit}` : known ? say("quality.unknown-type") : "");
        }),
    },
    analogReadBack: {
      element: $(),
      show: (outputs) =>
        rows.forEach(({ present }, channel) => {
          const output = outputs?.[channel];
          setText(present, output ? showMeasured(output) : "–");
        }),
    },
  };
}
