import { usualLabel } from "../../src/catalog/labels";
import type { AnalogValue } from "../../src/dialects/readings";
import { DconError } from "../../src/errors";
import { showStation, type Station } from "../../src/protocol/address";
import { t, type Text } from "../../src/text";
import type { Fault } from "../common/flow-node";

export const FAULTS: Partial<Record<AnalogValue["quality"], Text>> = {
  open: t`open wire`,
  "over-range": t`over range`,
  "under-range": t`under range`,
  "unknown-type": t`unknown type`,
};

export const labelOf = ({ channel }: AnalogValue): string => usualLabel("analogIn", channel);
const describe = (each: AnalogValue): string => `${labelOf(each)} (${each.quality})`;

function noValue(station: Station, missing: readonly AnalogValue[]): DconError {
  const channels = missing.map(describe).join(", ");
  const advice = missing.every(({ quality }) => quality === "disabled")
    ? t`Enable the channel, or read another`
    : t`Check the sensor, its wires and the input type`;
  return new DconError("NO_VALUE", t`${showStation(station)} has no value on ${channels}. ${advice}`);
}

/** The errors that `onFault: error` raises in place of `null`. */
export class NoValues {
  /** The faults that the latest poll found, by channel. */
  private told = new Map<number, AnalogValue["quality"]>();

  constructor(private readonly split: boolean) {}

  /** A message ends once, so its one error names them all. */
  ofMessage(station: Station, values: readonly AnalogValue[]): Fault[] {
    for (const { channel, value } of values) if (value !== null) this.told.delete(channel);
    const missing = this.missingIn(values);
    return missing.length > 0 ? [{ error: noValue(station, missing) }] : [];
  }

  /** Each fault once, for as long as it lasts. */
  ofPoll(station: Station, values: readonly AnalogValue[]): Fault[] {
    const missing = this.missingIn(values);
    const news = missing.filter(({ channel, quality }) => this.told.get(channel) !== quality);
    this.told = new Map(missing.map(({ channel, quality }) => [channel, quality]));
    if (this.split) return news.map((each) => ({ error: noValue(station, [each]), label: labelOf(each) }));
    return news.length > 0 ? [{ error: noValue(station, missing) }] : [];
  }

  /** After another error, the flow must hear that the fault is still there. */
  forget(): void {
    this.told.clear();
  }

  /** The channels whose message is not sent. An array goes out as long as it has one value. */
  private missingIn(values: readonly AnalogValue[]): AnalogValue[] {
    const missing = values.filter(({ value }) => value === null);
    return this.split || missing.length === values.length ? missing : [];
  }
}
