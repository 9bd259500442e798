import { channelLabels } from "../../../src/catalog/labels";
import type { Quantity } from "../../contract";
import { box, say, section, setText, span } from "../ui";
import type { Part, PartContext } from "./part";

export function countersPart({ model }: PartContext): Part<number[]> {
  const cells = channelLabels(model, "inputs").map((label) => ({ label, count: span("dcon-number") }));
  const grid = box("dcon-grid").append(cells.map(({ label, count }) => box("dcon-count").append(span("dcon-hint", label), count)));
  return {
    element: section(say("live.counters"), grid).addClass("dcon-counters"),
    show: (counts) => cells.forEach(({ count }, channel) => setText(count, String(counts?.[channel] ?? "–"))),
  };
}

/** A row each, as a count may have ten digits. */
export function wideCountersPart({ model }: PartContext): Part<Quantity[]> {
  const cells = channelLabels(model, "counters").map((label) => ({ label, count: span("dcon-number") }));
  const rows = cells.map(({ label, count }) => box("dcon-analog").attr("data-label", label).append(span("", label), count));
  const element = section(say("live.counters"), ...rows).addClass("dcon-wide-counters");
  return {
    element,
    show(readings) {
      if (readings) setText(element.find(".dcon-heading > span"), say(readings[0]?.unit ? "live.frequency" : "live.counters"));
      cells.forEach(({ count }, channel) => {
        const reading = readings?.[channel];
        setText(count, reading ? `${reading.value} ${reading.unit ?? ""}`.trim() : "–");
      });
    },
  };
}
