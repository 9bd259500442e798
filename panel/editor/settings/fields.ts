import { Draft } from "../../../nodes/common/editor/draft";
import { withBothForms } from "../../../nodes/common/editor/fields/module";
import { channelLabels, type ChannelKind } from "../../../src/catalog/labels";
import { FREQUENCY_TYPE, settableTypes, showType } from "../../../src/catalog/ranges";
import type { Model } from "../../../src/catalog/types";
import { FORMATS } from "../../../src/dialects/readings";
import { COUNTER_EDGES, FILTERS, LED_CONTROLS, REMOTE_MODES, type SettingKey } from "../../../src/dialects/settings";
import { box, checkbox, row, say, select, span, textInput, ticked } from "../ui";

export interface Field {
  readonly element: JQuery;
  read(): unknown;
}

interface Context {
  readonly label: string;
  readonly model: Model | undefined;
  readonly baudRates: readonly number[];
}

type Build = (value: unknown, context: Context) => Field;

const typed =
  (unit = ""): Build =>
  (value, { label }) => {
    const input = textInput(label, String(value ?? ""));
    return { element: box("dcon-inline").append(input, unit ? span("dcon-hint", unit) : []), read: () => String(input.val()).trim() };
  };

const address: Build = (value, context) => {
  const field = typed()(value, context);
  const update = withBothForms(field, field.element).update;
  field.element.on("input", () => update?.(new Draft("", {}, {}))).trigger("input");
  return field;
};

/** A value that is not on offer stays in the list, so that nothing changes unless the user changes it. */
function oneOf<T>(choices: (context: Context) => readonly T[], show: (choice: T, context: Context) => string = String): Build {
  return (value, context) => {
    const options = choices(context).map((choice) => [String(choice), show(choice, context)] as const);
    const current = String(value ?? "");
    const kept = options.some(([each]) => each === current) ? [] : [[current, current] as const];
    const element = select(context.label, [...kept, ...options]).val(current);
    return { element, read: () => element.val() };
  };
}

const inWords = (choice: string): string => say(`settings.choice.${choice}`);
const worded = (choices: readonly string[]): Build => oneOf(() => choices, inWords);

const flag: Build = (value, { label }) => {
  const element = checkbox(value === true).attr("aria-label", label);
  return { element, read: () => element.is(":checked") };
};

function typeInWords(model: Model | undefined, code: string): string {
  if (model?.counters) return say(code === FREQUENCY_TYPE ? "settings.frequency" : "settings.counting");
  return (model ? showType(model, code) : code).replace(/^[A-Z]( DIN)?$/, (letter) => say("settings.thermocouple", { letter }));
}

export const showTypeCode = (model: Model | undefined, code: string): string => `${code}: ${typeInWords(model, code)}`;

const type = oneOf(
  ({ model }) => (model && settableTypes(model)) ?? [],
  (code, { model }) => showTypeCode(model, code),
);

function perChannel(kind: ChannelKind, build: Build, className: string, place: (label: string, control: JQuery) => JQuery): Build {
  return (values, context) => {
    const labels = context.model ? channelLabels(context.model, kind) : [];
    const each: unknown[] = Array.isArray(values) ? values : [];
    // As it is wired, a module may have fewer channels than its model.
    const fields = labels
      .slice(0, each.length || undefined)
      .map((label, channel) => ({ label, ...build(each[channel], { ...context, label }) }));
    const element = box(className).append(fields.map(({ label, element }) => place(label, element)));
    return { element, read: () => fields.map((field) => field.read()) };
  };
}

/** In the order of the form. */
export const FIELDS: Readonly<Record<SettingKey, Build>> = {
  address,
  name: typed(),
  baudRate: oneOf(({ baudRates }) => baudRates),
  checksum: flag,
  counterEdge: worded(COUNTER_EDGES),
  type,
  channelTypes: perChannel("analogIn", type, "dcon-channels", row),
  enabledChannels: perChannel("analogIn", flag, "dcon-ticks", (label, control) => ticked(control, label)),
  // Analog outputs are written in engineering units only.
  format: oneOf(({ model }) => (model?.analogOut ? ["engineering"] : (model?.analogIn?.formats ?? FORMATS)), inWords),
  filter: oneOf(
    () => FILTERS,
    (hertz) => `${hertz} Hz`,
  ),
  cjcOffset: typed("°C"),
  commWatchdog: typed("0…9999"),
  ledControl: worded(LED_CONTROLS),
  remoteMode: worded(REMOTE_MODES),
  remoteTarget: address,
  repeats: typed("1…9"),
  repeatInterval: typed("ms"),
  pulseTimes: perChannel("outputs", typed("ms"), "dcon-channels", row),
};
