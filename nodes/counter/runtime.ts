import { counterKind } from "../../src/catalog/labels";
import { clearCounters, notCountingError, readCounters } from "../../src/features/counter/counter";
import { setTotals } from "../../src/features/counter/set-total";
import { t } from "../../src/text";
import { READ_CHANNEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";
import { isPolling, reader } from "../common/runtime/polling";
import { channelReading, type Item, type Reading } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { moduleTarget } from "../common/runtime/target";
import { OPERATION, VALUE } from "./fields";
import { Totals } from "./totals";

export = defineNode("dcon-counter", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const target = moduleTarget(context);
    const operation = settings.dynamic(OPERATION);
    const picked = settings.get(VALUE);
    // An empty variable would stand for all channels, and clear them or set their totals.
    if (operation.fixed !== "read") settings.refuseEmptyVariable("channel");
    const channels = settings.dynamic(READ_CHANNEL);
    const polls = operation.fixed === undefined || operation.fixed === "read";
    const totals = new Totals(context, target, polls && isPolling(settings));
    // A node that only sets totals has no use for one of its own, so it sets those of the nodes that read.
    const whose = operation.fixed === "set-total" ? "all" : "own";

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target(msg);
      const channel = channels.get(msg);
      const doing = operation.get(msg);
      const tally = await totals.tallyOf(handle.module);
      const { model, value } = await (doing === "set-total"
        ? setTotals(handle, channel, msg?.payload, tally, whose)
        : (doing === "clear" ? clearCounters : readCounters)(handle, channel, tally));
      const items = value.map((reading): Item => {
        if ("hertz" in reading) {
          if (picked === "total" || picked === "delta") throw notCountingError(handle.module, model);
          return { channel: reading.channel, value: reading.hertz, details: { unit: "Hz" } };
        }
        const { channel, ...details } = reading;
        return { channel, value: details[picked], details, event: doing !== "read" || details.delta !== 0 };
      });
      const reading = channelReading(handle, model, counterKind(model), channel, items);
      return totals.unsaved ? { ...reading, summary: t`${reading.summary} (not stored)`, warning: true } : reading;
    }

    return reader(context, read, { polls });
  },
});
