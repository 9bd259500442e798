import { readAnalog, readColdJunction } from "../../src/features/analog/read";
import { applyScale, scaleFor } from "../../src/features/analog/scale";
import { t } from "../../src/text";
import { READ_CHANNEL } from "../common/fields/module";
import { SPLIT } from "../common/fields/polling";
import { defineNode } from "../common/runtime/define-node";
import { isPolling, reader } from "../common/runtime/polling";
import { channelReading, plainReading, type Reading } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { about, moduleTarget } from "../common/runtime/target";
import { warnOnce } from "../common/runtime/warn-once";
import { adviceFor, BROKEN_LOOP, NO_ROW } from "./advice";
import { FAULTS, NoValues } from "./faults";
import { DEADBAND, ON_FAULT, OPERATION, SCALE } from "./fields";
import { summarise } from "./summary";

export = defineNode("dcon-analog-read", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.dynamic(OPERATION);
    const channels = settings.dynamic(READ_CHANNEL);
    settings.refuseEmptyCell(SCALE.key);
    const scales = settings.get(SCALE);
    const deadband = settings.get(DEADBAND);
    const noValues = settings.get(ON_FAULT) === "error" ? new NoValues(settings.get(SPLIT)) : undefined;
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
