import { channelLabels } from "../../../src/catalog/labels";
import { has } from "../../../src/catalog/lookup";
import type { OutputValues } from "../../../src/dialects/readings";
import type { Stored } from "../../contract";
import { showMeasured } from "../live/quantity";
import { Repeat } from "../repeat";
import { nameOf, type Identified } from "../subject";
import { box, button, checkbox, confirm, folded, hint, list, messageOf, Notice, row, say, setText, span, ticked } from "../ui";
import { readOutputs, type Outputs } from "./outputs-now";

const INTERVAL_MS = 1000;

interface StoredView {
  readonly element: JQuery;
  unfold(): Promise<void>;
  dispose(): void;
}

/** Analog outputs come with `units`. */
function inWords(labels: string[], values: OutputValues, units: Stored["units"]): string {
  if (units)
    return labels
      .map((label, channel) => `${label} ${showMeasured({ value: Number(values[channel]), unit: units[channel] ?? null })}`)
      .join(", ");
  const on = labels.filter((_, channel) => values[channel]);
  return on.length > 0 ? say("stored.on", { outputs: on.join(", ") }) : say("stored.allOff");
}

/**
 * The guide to safe and power-on values, for a model that has them. It reads them when it is unfolded, and follows the outputs
 * unless the module `isBusy` with a change that may move it.
 */
export function storedValues(subject: Identified, isBusy: () => boolean): StoredView | undefined {
  const { model, ask } = subject;
  const labels = channelLabels(model, model.analogOut ? "analogOut" : "outputs");
  if (labels.length === 0 || !(has(model, "watchdog") || model.protocol === "modbus")) return undefined;
  // The others can only store what is on their outputs.
  const takesAny = model.digital?.commands === "alarm" || model.digital?.commands === "coils";
  const notice = new Notice();
  const content = $("<fieldset>");
  const problem = new Notice();
  const nowText = span("dcon-outputs-now");
  let now: Outputs | undefined;

  function showNow(outputs: Outputs | undefined): void {
    now = outputs;
    setText(nowText, outputs ? inWords(labels, outputs.outputs, outputs.units) : "–");
    content.find("button").prop("disabled", !outputs);
    problem.clear();
  }

  function show(stored: Stored): void {
    const describe = (values: OutputValues): string => inWords(labels, values, stored.units);
    const ticks = takesAny ? stored.outputs.map((on) => checkbox(on === true)) : [];
    const chooser = box("dcon-ticks").append(ticks.map((tick, channel) => ticked(tick, labels[channel] ?? "")));
    content.empty().append(takesAny ? row(say("stored.wanted"), chooser) : row(say("stored.now"), nowText));
    for (const kind of ["safe", "powerOn"] as const) {
      const values = stored[kind];
      const store = async (): Promise<void> => {
        const value = takesAny ? ticks.map((tick) => tick.is(":checked")) : now?.outputs;
        if (!value) return;
        const words = (key: string): string => say(`stored.${kind}.${key}`, { module: nameOf(subject), values: describe(value) });
        if (!(await confirm(words("question"), [words("consequence")], say("stored.store")))) return;
        await notice.attempt(content, async () => {
          show(await ask("store", { kind, value }));
          if (!values) notice.show(say("stored.unchecked"), "success");
        });
      };
      // Some analog outputs store a value that no command reads.
      if (!values && !model.analogOut?.stores?.includes(kind)) continue;
      const storeButton = button(say("stored.store"), store).addClass("red-ui-button-small");
      const line = box("dcon-inline").append(span("dcon-grow", values ? describe(values) : say("stored.unreadable")), storeButton);
      content.append(row(say(`stored.${kind}.label`), line).attr("data-kind", kind));
    }
    showNow(stored);
  }

  const guide = takesAny
    ? hint(say("stored.direct"))
    : list(
        "ol",
        ["switch", "return", "restore"].map((step) => say(`stored.${step}`)),
      );
  const about = has(model, "watchdog") ? "stored" : "stored.powerOnOnly";
  const element = folded(say(`${about}.title`), hint(say(`${about}.why`)), guide, content, problem.element, notice.element).addClass(
    "dcon-stored",
  );
  const read = (): Promise<void> => notice.attempt(content, async () => show(await ask("stored-values")));
  element.children("summary").on("click", () => void (element.prop("open") || read()));

  function unfold(): Promise<void> {
    element.prop("open", true);
    return read();
  }

  async function follow(): Promise<void> {
    if (element.prop("open") && content.has(".dcon-outputs-now").length > 0 && !isBusy()) showNow(await readOutputs(subject));
  }

  const repeat = new Repeat(element, INTERVAL_MS, follow, (error) => {
    showNow(undefined);
    problem.show(messageOf(error));
  });
  return { element, unfold, dispose: () => repeat.stop() };
}
