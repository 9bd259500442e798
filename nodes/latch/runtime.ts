import { clearLatches, readLatches } from "../../src/features/digital/latch";
import { READ_CHANNEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";
import { isPolling, reader } from "../common/runtime/polling";
import { channelReading, type Reading } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { moduleTarget, perModule } from "../common/runtime/target";
import { LEVEL, OPERATION } from "./fields";
import { openWatch } from "./watch";

export = defineNode("dcon-latch", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.dynamic(OPERATION);
    const level = settings.get(LEVEL);
    const channels = settings.dynamic(READ_CHANNEL);
    const watchOf = perModule(target, (module) => openWatch(context, module, level));

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target(msg);
      const channel = channels.get(msg);
      const chosen = operation.get(msg);
      const watch = watchOf(handle.module);
      const { model, value } = await (chosen === "read"
        ? readLatches(handle, watch, channel)
        : clearLatches(handle, watch, channel, chosen === "clear"));
      const items = value.map(({ channel, latched, consumed }) => ({ channel, value: latched, event: consumed || chosen === "clear" }));
      return channelReading(handle, model, "inputs", channel, items);
    }

    return reader(context, read, { polls: operation.fixed !== "clear" });
  },
});
