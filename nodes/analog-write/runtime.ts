import { channelLabel } from "../../src/catalog/labels";
import { checkOneChannel, readAnalogOutputs, writeAnalog } from "../../src/features/analog/write";
import { WRITE_CHANNEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";
import { followOutputs } from "../common/runtime/output-status";
import { channelReading } from "../common/runtime/reading";
import { about, checkChannel, moduleTarget } from "../common/runtime/target";
import { moduleWrite, unlessReading } from "../common/runtime/write-target";
import { OPERATION } from "./fields";

export = defineNode("dcon-analog-write", {
  writes: unlessReading(OPERATION, ["read"], moduleWrite),
  setup(context) {
    const target = moduleTarget(context);
    const operation = context.settings.dynamic(OPERATION);
    const channels = context.settings.dynamic(WRITE_CHANNEL);
    if (channels.fixed && operation.fixed === "write") checkOneChannel(channels.fixed);
    checkChannel(context, target, channels, "analogOut");
    const shownOf = followOutputs(context, target);

    return async (msg) => {
      const handle = target(msg);
      const channel = channels.get(msg);
      const shown = shownOf(handle.module);
      if (operation.get(msg) === "read") {
        const { model, value: outputs } = await readAnalogOutputs(handle, channel);
        const items = outputs.map(({ channel, value, range }) => ({ channel, value, details: { unit: range?.unit ?? null } }));
        const { whole, summary } = channelReading(handle, model, "analogOut", channel, items);
        shown.values = Object.fromEntries(outputs.map(({ channel, value }) => [channel, value]));
        return { outputs: [whole], summary };
      }
      const { model, value: written } = await writeAnalog(handle, channel, msg.payload);
      shown.values = { [channel.index]: written.value };
      return {
        outputs: [{ dcon: { ...about(handle, model, channel.index), unit: written.unit } }],
        summary: `${channelLabel(model, "analogOut", checkOneChannel(channel))} ${written.value} ${written.unit}`,
      };
    };
  },
});
