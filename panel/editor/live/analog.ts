import { channelLabels } from "../../../src/catalog/labels";
import type { AnalogValue } from "../../../src/dialects/readings";
import { box, hint, say, section, setText, span, textInput } from "../ui";
import type { Part, PartContext } from "./part";
import { showMeasured } from "./quantity";
import { Trend } from "./trend";

function showReading(reading: AnalogValue | undefined): string {
  if (!reading) return "–";
  const { value, unit, quality } = reading;
  if (value === null) return say(`quality.${quality}`);
  return showMeasured({ value, unit }) + (quality === "ok" ? "" : ` (${say("quality.at-limit")})`);
}

/** Puts a text box in the value's place. Enter sets the simulated signal, and a blank is an open wire. */
function editSignal({ act, ask }: PartContext, channel: number, shown: JQuery): void {
  const input = textInput(say("live.signal")).attr("placeholder", say("quality.open")).insertAfter(shown.hide());
  input.trigger("focus").on("blur", () => {
    input.off("blur").remove();
    shown.show();
  });
  input.on("keydown", (event) => {
    // Node-RED's own key handler fails on an element that has left the page.
    event.stopPropagation();
    const { key } = event;
    const value = String(input.val()).trim() || null;
    if (key === "Enter") void act(() => ask("simulate", { kind: "analog", channel, value }));
    if (key === "Enter" || key === "Escape") input.trigger("blur");
  });
}

export function analogInPart(context: PartContext): Part<AnalogValue[]> {
  const { simulated } = context.bus;
  const rows = channelLabels(context.model, "analogIn").map((label, channel) => {
    const value = $('<button type="button" class="dcon-number">').prop("disabled", !simulated);
    const trend = new Trend();
    value.on("click", () => editSignal(context, channel, value));
    return { value, trend, element: box("dcon-analog").attr("data-label", label).append(span("", label), trend.element, value) };
  });
  const note = simulated ? [hint(say("live.clickValue"))] : [];
  // The wiring may decide how many there are, which only a reading tells.
  let count = context.model.analogIn?.differential ?? rows.length;
  return {
    element: section(say("live.analogIn"), box("dcon-analog-inputs").append(rows.map(({ element }) => element)), ...note),
    show(readings) {
      count = readings?.length ?? count;
      rows.forEach(({ value, trend, element }, channel) => {
        element.toggle(channel < count);
        const reading = readings?.[channel];
        setText(value, showReading(reading)).attr("data-quality", reading?.quality ?? null);
        trend.add(reading?.value ?? null);
      });
    },
  };
}
