import { DconError } from "../../src/errors";
import { readAnalog, readColdJunction } from "../../src/features/analog/read";
import { applyScale, scaleFor } from "../../src/features/analog/scale";
import { parseScales, type Scale } from "../../src/features/analog/scale-rows";
import { parseChannel } from "../../src/features/channels";
import { t } from "../../src/text";
import { parseNumber } from "../../src/values";
import { defineNode } from "../common/runtime/flow-node";
import { isPolling, reader } from "../common/runtime/polling";
import { channelReading, plainReading, type Reading } from "../common/runtime/reading";
import { emptyVariableText, type Message, type Settings } from "../common/runtime/settings";
import { about, moduleTarget } from "../common/runtime/target";
import { warnOnce } from "../common/runtime/warn-once";
import { adviceFor, BROKEN_LOOP, NO_ROW } from "./advice";
import { FAULTS, NoValues } from "./faults";
import { summarise } from "./summary";

function scalesOf(settings: Settings): Scale[] {
  // Taken for blank, an empty variable would lift the row's guard.
  const empty = settings.emptyCell("scale");
  if (empty) throw new DconError("BAD_CONFIG", emptyVariableText(`scale[${empty.index}].${empty.column}`, empty.variable));
  return settings.structure("scale", parseScales, []);
}

export = defineNode("dcon-analog-read", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.operation(["read", "read-cjc"]);
    const channels = settings.dynamic("channel", parseChannel, "all");
    const scales = scalesOf(settings);
    const deadband = settings.get("deadband", (value, field) => parseNumber(value, field, 0), 0);
    const noValues = settings.choice("onFault", ["null", "error"]) === "error" ? new NoValues(settings.boolean("split")) : undefined;
    const advise = warnOnce(context.warn);
    const only = channels.fixed?.index;
    const lacksRow = typeof only === "number" && scales.length > 0 && !scaleFor(scales, only);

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
      if (lacksRow) advise(NO_ROW);
      let loopMayBeBroken = false;
      const values = measured.map((each) => {
        const scale = scaleFor(scales, each.channel);
        const sent = applyScale(scale, each, model, noValues !== undefined);
        const advice = adviceFor(model, scale, each, sent);
        if (advice) advise(advice);
        loopMayBeBroken ||= advice === BROKEN_LOOP;
        return sent;
      });
      const items = values.map(({ channel, value, unit, quality }) => ({ channel, value, details: { unit, quality } }));
      const reading = channelReading(handle, model, "analogIn", channel, items);
      const summary = summarise(values, reading.summary);
      const shown = {
        ...reading,
        summary: loopMayBeBroken ? t`${summary} (loop broken?)` : lacksRow ? t`${summary} (not scaled)` : summary,
        warning: loopMayBeBroken || lacksRow || values.some(({ quality }) => FAULTS[quality]),
      };
      if (!noValues) return shown;
      const source = { station: handle.module.station, model };
      const faults = msg ? noValues.ofMessage(source, values) : noValues.ofPoll(source, values);
      return { ...shown, faults, noValue: values.every(({ value }) => value === null) };
    }

    return reader(context, read, { deadband });
  },
});
