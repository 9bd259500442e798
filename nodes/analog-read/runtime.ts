import type { Model } from "../../src/catalog/types";
import type { AnalogValue } from "../../src/dialects/readings";
import { readAnalog, readColdJunction } from "../../src/features/analog/read";
import { applyScales, parseScales } from "../../src/features/analog/scale";
import { parseChannel } from "../../src/features/channels";
import { t, type Text } from "../../src/text";
import { parseNumber } from "../../src/values";
import { defineNode } from "../common/flow-node";
import { isPolling, reader } from "../common/polling";
import { channelReading, plainReading, type Reading } from "../common/reading";
import type { Message } from "../common/settings";
import { about, moduleTarget } from "../common/target";
import { warnOnce } from "../common/warn-once";
import { FAULTS, NoValues } from "./faults";
import { summarise } from "./summary";

const AMBIGUOUS = t`In hex format this module cannot tell a broken wire from about 0 °C, so both give null. Set its format to engineering`;
const UNSCALED = t`A channel gives null, because the scale of its type is not known in hex or percent format. Set the format to engineering`;
const UNTYPED = t`A channel gives null, because its type code is not known for this model. Check the model, or set another type`;

function adviceFor({ protocol }: Model, { ambiguousFormat, quality }: AnalogValue): Text | undefined {
  if (quality === "unknown-type") return protocol === "modbus" ? UNTYPED : UNSCALED;
  return ambiguousFormat ? AMBIGUOUS : undefined;
}

export = defineNode("dcon-analog-read", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.operation(["read", "read-cjc"]);
    const channels = settings.dynamic("channel", parseChannel, "all");
    const scales = settings.structure("scale", parseScales, []);
    const deadband = settings.get("deadband", (value, field) => parseNumber(value, field, 0), 0);
    const noValues = settings.choice("onFault", ["null", "error"]) === "error" ? new NoValues(settings.boolean("split")) : undefined;
    const advise = warnOnce(context.warn);

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target(msg);
      if (operation.get(msg) === "read-cjc") {
        const { model, value } = await readColdJunction(handle);
        const dcon = { ...about(handle, model), unit: "°C", quality: "ok" };
        return plainReading({ payload: value, dcon }, `CJC ${value} °C`);
      }
      const channel = channels.get(msg);
      const { model, value: measured } = await readAnalog(handle, channel).catch((error: unknown) => {
        if (!msg) noValues?.forget();
        throw error;
      });
      for (const advice of measured.flatMap((each) => adviceFor(model, each) ?? [])) advise(advice);
      const values = measured.map((each) => applyScales(scales, each));
      const items = values.map(({ channel, value, unit, quality }) => ({ channel, value, details: { unit, quality } }));
      const reading = channelReading(handle, model, "analogIn", channel, items);
      const shown = { ...reading, summary: summarise(values, reading.summary), warning: values.some(({ quality }) => FAULTS[quality]) };
      if (!noValues) return shown;
      const { station } = handle.module;
      const faults = msg ? noValues.ofMessage(station, values) : noValues.ofPoll(station, values);
      return { ...shown, faults, noValue: values.every(({ value }) => value === null) };
    }

    return reader(context, read, { deadband });
  },
});
