import { usualLabel } from "../../src/catalog/labels";
import { showType } from "../../src/catalog/ranges";
import type { Model } from "../../src/catalog/types";
import { DconError } from "../../src/errors";
import type { ScaledValue } from "../../src/features/analog/scale";
import { showStation, type Station } from "../../src/protocol/address";
import { t, type Text } from "../../src/text";
import type { Fault } from "../common/runtime/result";

/** Every quality is listed, so that a new one cannot pass for good unnoticed. Those without a text are no faults. */
export const FAULTS: Readonly<Record<ScaledValue["quality"], Text | undefined>> = {
  ok: undefined,
  "at-limit": undefined,
  disabled: undefined,
  open: t`open wire`,
  "over-range": t`over range`,
  "under-range": t`under range`,
  "unknown-type": t`unknown type`,
  "wrong-unit": t`wrong input type`,
};

/** The module that the values are from. */
export interface Source {
  readonly station: Station;
  readonly model: Model;
}

export const labelOf = ({ channel }: Pick<ScaledValue, "channel">): string => usualLabel("analogIn", channel);
const describe = (each: ScaledValue): string => `${labelOf(each)} (${each.quality})`;

/** What to do about a reading that its scale has refused. Nothing for any other. */
function refusalAdvice(model: Model, { quality, refused }: ScaledValue): Text | undefined {
  if (!refused) return undefined;
  const { reading, scale } = refused;
  const label = labelOf(reading);
  if (quality === "wrong-unit") {
    const type = `${reading.type} (${showType(model, reading.type)})`;
    return t`${label} is set to the type ${type}, but its scale is for ${scale.inUnit ?? ""}. Set the input's type, or correct the scale`;
  }
  const signal = `${reading.value} ${reading.unit ?? ""}`.trim();
  return t`${label} reads ${signal}, which is no valid signal for its scale. Check the transmitter, its supply and the wires of the loop`;
}

function noValue({ station, model }: Source, missing: readonly ScaledValue[]): DconError {
  const channels = missing.map(describe).join(", ");
  const usual = missing.every(({ quality }) => quality === "disabled")
    ? t`Enable the channel, or read another`
    : t`Check the sensor, its wires and the input type`;
  const advice = missing.map((each) => refusalAdvice(model, each)).find(Boolean) ?? usual;
  return new DconError("NO_VALUE", t`${showStation(station)} has no value on ${channels}. ${advice}`);
}

/** The errors that `onFault: error` raises in place of `null`. */
export class NoValues {
  /** The faults that the latest poll found, by channel. */
  private told = new Map<number, ScaledValue["quality"]>();

  constructor(private readonly split: boolean) {}

  /** A message can end in only one error, so that error names every channel without a value. */
  ofMessage(source: Source, values: readonly ScaledValue[]): Fault[] {
    for (const { channel, value } of values) if (value !== null) this.told.delete(channel);
    const missing = this.missingIn(values);
    return missing.length > 0 ? [{ error: noValue(source, missing) }] : [];
  }

  /** A poll raises a fault when it begins, and not again while it lasts. */
  ofPoll(source: Source, values: readonly ScaledValue[]): Fault[] {
    const missing = this.missingIn(values);
    const unreported = missing.filter(({ channel, quality }) => this.told.get(channel) !== quality);
    this.told = new Map(missing.map(({ channel, quality }) => [channel, quality]));
    if (this.split) return unreported.map((each) => ({ error: noValue(source, [each]), label: labelOf(each) }));
    return unreported.length > 0 ? [{ error: noValue(source, missing) }] : [];
  }

  /** After another error, the flow must hear that the fault is still there. */
  forget(): void {
    this.told.clear();
  }

  /** The channels whose message is not sent. An array goes out as long as it has one value. */
  private missingIn(values: readonly ScaledValue[]): ScaledValue[] {
    const missing = values.filter(({ value }) => value === null);
    return this.split || missing.length === values.length ? missing : [];
  }
}
