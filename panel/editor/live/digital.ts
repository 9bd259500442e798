import { assumedLabelsNote } from "../../../nodes/common/editor/assumed-labels";
import { channelLabels } from "../../../src/catalog/labels";
import type { DigitalState } from "../../../src/dialects/readings";
import { box, hint, say, section, span } from "../ui";
import type { Part, PartContext } from "./part";

type Flip = (channel: number, on: boolean) => Promise<unknown>;

/** Each shows what the module reports, and a click asks for the opposite of that. */
function bits(context: PartContext, kind: "inputs" | "outputs", flip: Flip, isEnabled: () => boolean): Part<boolean[]> {
  const cells = channelLabels(context.model, kind).map((label, channel) => {
    const cell = $('<button type="button" role="switch" class="dcon-bit">').attr("data-label", label);
    cell.append(span(kind === "inputs" ? "dcon-lamp" : "dcon-switch"), span("", label));
    return cell.on("click", () => {
      if (cell.hasClass("dcon-busy")) return;
      cell.addClass("dcon-busy");
      void context.act(() => flip(channel, cell.attr("aria-checked") !== "true")).then(() => cell.removeClass("dcon-busy"));
    });
  });
  const show = (values: boolean[] | undefined): void =>
    cells.forEach((cell, channel) => {
      const on = values?.[channel];
      cell.attr("aria-checked", on === undefined ? null : String(on)).prop("disabled", on === undefined || !isEnabled());
    });
  const assumed = hint(assumedLabelsNote(context.model, kind)).addClass("dcon-assumed");
  return {
    element: cells.length > 0 ? section(say(`live.${kind}`), box("dcon-grid").append(cells), assumed).addClass(`dcon-${kind}`) : $(),
    show,
  };
}

export function digitalPart(context: PartContext): Part<DigitalState> {
  const { ask, bus } = context;
  const simulate: Flip = (channel, value) => ask("simulate", { kind: "inputs", channel, value });
  const write: Flip = async (channel, value) => outputs.show((await ask<DigitalState>("output", { channel, value })).outputs);
  const inputs = bits(context, "inputs", simulate, () => bus.simulated);
  const outputs = bits(context, "outputs", write, context.isUnlocked);
  if (bus.simulated) inputs.element.append(hint(say("live.clickInput")));
  return {
    element: box("").append(inputs.element, outputs.element),
    show(state) {
      inputs.show(state?.inputs);
      outputs.show(state?.outputs);
    },
  };
}
