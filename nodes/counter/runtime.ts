import { counterKind } from "../../src/catalog/labels";
import { parseChannel } from "../../src/features/channels";
import { clearCounters, notCountingError, readCounters } from "../../src/features/counter/counter";
import { defineNode } from "../common/flow-node";
import { isPolling, reader } from "../common/polling";
import { channelReading, type Item, type Reading } from "../common/reading";
import type { Message } from "../common/settings";
import { moduleTarget } from "../common/target";
import { openTotals } from "./totals";

export = defineNode("dcon-counter", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.operation(["read", "clear"]);
    const picked = settings.choice("value", ["count", "total", "delta", "rate"]);
    // An empty variable would stand for all channels, and clear them.
    if (operation.fixed !== "read") settings.refuseEmptyVariable("channel");
    const channels = settings.dynamic("channel", parseChannel, "all");
    const totals = openTotals(context, target);

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target(msg);
      const channel = channels.get(msg);
      const clearing = operation.get(msg) === "clear";
      const tally = (await totals)(handle.module);
      const { model, value } = await (clearing ? clearCounters : readCounters)(handle, channel, tally);
      const items = value.map((reading): Item => {
        if ("hertz" in reading) {
          if (picked === "total" || picked === "delta") throw notCountingError(handle.module, model);
          return { channel: reading.channel, value: reading.hertz, details: { unit: "Hz" } };
        }
        const { channel, ...details } = reading;
        return { channel, value: details[picked], details, event: clearing || details.delta !== 0 };
      });
      return channelReading(handle, model, counterKind(model), channel, items);
    }

    return reader(context, read, { polls: operation.fixed !== "clear" });
  },
});
