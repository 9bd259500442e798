import { channelLabel, channelLabels, type ChannelKind } from "../catalog/labels";
import type { Model } from "../catalog/types";
import { subjectOf } from "../dialects/turn";
import { DconError } from "../errors";
import { readAnalog } from "../features/analog/read";
import { applyScale } from "../features/analog/scale";
import { readAnalogOutputs, writeAnalog } from "../features/analog/write";
import type { Channel } from "../features/channels";
import { glanceAtCounts } from "../features/counter/counter";
import { readDigital } from "../features/digital/read";
import { writeDigital } from "../features/digital/write";
import type { Got, Handle } from "../modules/handle";
import { quote, t } from "../text";
import { input, parseBoolean, parseQuantity } from "../values";
import type { Choices } from "./choices";
import { Refusal } from "./command";
import { signalsOfModel, type Signal } from "./signals";
import type { Reading, Readings, Source } from "./source";

const ALL: Channel = { index: "all", field: input("channel") };
const VALUE = input("value");
const ANALOG_OUTPUT = /^AO(0|[1-9]\d?)$/;
/** A bare number would be taken for a channel's number, and get past a check of the labels. */
const DIGITAL_OUTPUT = /^\D+\d+$/;

/** One channel's reading, with what only the module can tell of the channel. */
interface Found extends Reading, Partial<Pick<Signal, "unit" | "range">> {
  readonly kind: ChannelKind;
  readonly channel: number;
}

const plain = (kind: ChannelKind, values: readonly (boolean | number)[]): Found[] =>
  values.map((value, channel) => ({ kind, channel, value, quality: "ok" }));

/** A module of the catalog, whose model is listed or detected. */
export class ModuleSource implements Source {
  readonly signals: readonly Signal[] | undefined;
  private latest: { readonly key: string; readonly signals: readonly Signal[] } | undefined;

  constructor(
    model: Model | undefined,
    private readonly choices: Choices,
  ) {
    this.signals = model && signalsOfModel(model);
  }

  /** Its reads are queued together, so that each can share an exchange with the other polls of this tick. */
  async read(handle: Handle): Promise<Readings> {
    const model = handle.knownModel ?? (await handle.read({ key: "model", work: () => Promise.resolve() })).model;
    const found: Found[] = [];
    for (const part of await Promise.allSettled(this.readsOf(handle, model))) {
      if (part.status === "rejected") throw part.reason;
      if (part.value.model.title !== model.title)
        throw new DconError("BAD_REPLY", t`${subjectOf(handle.module, model)} was replaced while it was read`);
      found.push(...part.value.value);
    }
    const byLabel = new Map(found.map((each) => [channelLabel(model, each.kind, each.channel), each]));
    return { signals: this.signalsWith(model, byLabel), title: model.title, byLabel };
  }

  /** A digital output is found by its label only when the model is known, so that a spare with other labels is not switched amiss. */
  async write(handle: Handle, label: string, value: unknown): Promise<unknown> {
    const analog = ANALOG_OUTPUT.exec(label);
    if (analog) return (await writeAnalog(handle, { ...ALL, index: Number(analog[1]) }, parseQuantity(value, VALUE))).value.value;
    if (!DIGITAL_OUTPUT.test(label)) throw new Refusal("UNKNOWN_OUTPUT", t`${quote(label)} is not the label of an output`);
    if (typeof value === "string" && /toggle/i.test(value))
      throw new DconError("BAD_INPUT", t`MQTT may deliver a command twice, so send on or off`);
    const on = parseBoolean(value, VALUE);
    await writeDigital(handle, ALL, { [label]: on });
    return on;
  }

  private readsOf(handle: Handle, model: Model): Promise<Got<Found[]>>[] {
    const { choices } = this;
    const wants = (kind: ChannelKind): boolean => channelLabels(model, kind).some((label) => !choices.omits(label));
    const reads: Promise<Got<Found[]>>[] = [];
    const add = <T>(read: Promise<Got<T>>, describe: (value: T, model: Model) => Found[]): void =>
      void reads.push(read.then(({ model, value }) => ({ model, value: describe(value, model) })));

    if (wants("inputs") || wants("outputs"))
      add(readDigital(handle), ({ inputs, outputs }) => [...plain("inputs", inputs), ...plain("outputs", outputs)]);
    if (wants("analogIn"))
      add(readAnalog(handle, ALL), (readings, model) =>
        readings.map((reading) => {
          const scale = choices.scales.get(channelLabel(model, "analogIn", reading.channel));
          const { channel, value, quality, unit } = applyScale(scale, reading, model, true);
          return { kind: "analogIn", channel, value, quality, unit: unit || null };
        }),
      );
    if (wants("analogOut"))
      add(readAnalogOutputs(handle, ALL), (outputs) =>
        outputs.map(({ channel, value, range }) => {
          const known = range && { unit: range.unit, range: { min: range.low, max: range.high } };
          return { kind: "analogOut", channel, value, quality: "ok", ...known };
        }),
      );
    if (wants("counters")) reads.push(glanceAtCounts(handle, ALL).then((counts) => ({ model, value: plain("counters", counts) })));
    return reads;
  }

  /** A channel that was not read is one that is left out, or one that the module's wiring does not have. */
  private signalsWith(model: Model, found: ReadonlyMap<string, Found>): readonly Signal[] {
    let key = model.title;
    for (const [label, { unit, range }] of found) key += ` ${label} ${unit} ${range?.min} ${range?.max}`;
    if (this.latest?.key !== key) {
      const signals = signalsOfModel(model).map((signal) => {
        const each = found.get(signal.label);
        return each ? { ...signal, unit: each.unit ?? null, range: each.range } : { ...signal, readable: false };
      });
      this.latest = { key, signals };
    }
    return this.latest.signals;
  }
}
