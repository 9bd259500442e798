import { channelLabels } from "../../../src/catalog/labels";
import type { Range } from "../../../src/catalog/ranges";
import type { AnalogValue } from "../../../src/dialects/readings";
import { box, button, hint, say, section, setText, span, textInput } from "../ui";
import type { Part, PartContext } from "./part";
import { Trend } from "./trend";

function showReading(reading: AnalogValue | undefined): string {
  if (!reading) return "–";
  if (reading.value === null) return say(`quality.${reading.quality}`);
  return `${Number(reading.value.toPrecision(6))} ${reading.unit}${reading.quality === "ok" ? "" : ` (${say("quality.at-limit")})`}`;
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
  return {
    element: section(say("live.analogIn"), ...rows.map(({ element }) => element), ...note),
    show: (readings) =>
      rows.forEach(({ value, trend }, channel) => {
        const reading = readings?.[channel];
        setText(value, showReading(reading)).attr("data-quality", reading?.quality ?? null);
        trend.add(reading?.value ?? null);
      }),
  };
}

/** The driver has no command that reads an analog output, so a row shows only what this card last set. */
export function analogOutPart({ model, ask, act, isUnlocked }: PartContext): Part<Range> {
  const rows = channelLabels(model, "analogOut").map((label, channel) => {
    const input = textInput(label);
    const last = span("dcon-number dcon-last", "–").attr("title", say("live.lastSet"));
    const set = (): Promise<void> =>
      act(async () => {
        const { value, unit } = await ask<{ value: number; unit: string }>("analog-output", { channel, value: input.val() });
        last.text(`${value} ${unit}`);
      });
    input.on("keydown", ({ key }) => void (key === "Enter" && set()));
    return box("dcon-analog")
      .attr("data-label", label)
      .append(span("", label), input, button(say("live.set"), set), last);
  });
  const element = section(say("live.analogOut"), ...rows, hint(say("live.lastSet"))).addClass("dcon-analog-outputs");
  return {
    element,
    show(range) {
      element.find(".dcon-analog :is(input, button)").prop("disabled", !range || !isUnlocked());
      element.find("input").attr("placeholder", range ? `${range.low}…${range.high} ${range.unit}` : "");
    },
  };
}
