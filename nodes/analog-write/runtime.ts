import { channelLabel } from "../../src/catalog/labels";
import { checkOneChannel, writeAnalog } from "../../src/features/analog/write";
import { parseChannel } from "../../src/features/channels";
import { defineNode } from "../common/flow-node";
import { about, checkChannel, moduleTarget } from "../common/target";

export = defineNode("dcon-analog-write", {
  setup(context) {
    const target = moduleTarget(context);
    const channels = context.settings.dynamic("channel", parseChannel);
    if (channels.fixed) checkOneChannel(channels.fixed);
    checkChannel(context, target, channels, "analogOut");

    return async (msg) => {
      const handle = target(msg);
      const channel = channels.get(msg);
      const { model, value: written } = await writeAnalog(handle, channel, msg.payload);
      return {
        outputs: [{ dcon: { ...about(handle, model, channel.index), unit: written.unit } }],
        summary: `${channelLabel(model, "analogOut", checkOneChannel(channel))} ${written.value} ${written.unit}`,
      };
    };
  },
});
