import { parseChannel } from "../../src/modules/channels";
import { clearLatches, readLatches } from "../../src/modules/digital/latch";
import { LEVELS } from "../../src/modules/digital/latch-watch";
import { defineNode } from "../common/flow-node";
import { isPolling, reader } from "../common/polling";
import { channelReading, type Reading } from "../common/reading";
import type { Message } from "../common/settings";
import { moduleTarget, perDevice } from "../common/target";
import { openWatch } from "./watch";

export = defineNode("dcon-latch", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.operation(["read", "clear", "read-and-clear"]);
    const level = settings.choice("level", LEVELS);
    const channels = settings.dynamic("channel", parseChannel, "all");
    const watchOf = perDevice(target, (device) => openWatch(context, device, level));

    async function read(msg: Message | undefined): Promise<Reading> {
      const module = target(msg);
      const channel = channels.get(msg);
      const chosen = operation.get(msg);
      const watch = watchOf(module.device);
      const { model, value } = await (chosen === "read"
        ? readLatches(module, watch, channel)
        : clearLatches(module, watch, channel, chosen === "clear"));
      const items = value.map(({ channel, latched, consumed }) => ({ channel, value: latched, event: consumed || chosen === "clear" }));
      return channelReading(module, model, "inputs", channel, items);
    }

    return reader(context, read, { polls: operation.fixed !== "clear" });
  },
});
