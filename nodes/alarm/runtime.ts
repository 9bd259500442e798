import type { Alarm } from "../../src/dialects/readings";
import { clearAlarm, configureAlarm, readAlarm } from "../../src/features/analog/alarm";
import { t, type Text } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import { followModuleEvents } from "../common/runtime/follow-module";
import { isPolling, reader } from "../common/runtime/polling";
import { plainReading, type Reading } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { about, moduleTarget } from "../common/runtime/target";
import { OPERATION } from "./fields";
import { savedAlarm } from "./settings";

const isRaised = ({ low, high }: Alarm): boolean => low || high;

function show({ mode, low, high, lowLimit, highLimit }: Alarm): Text {
  if (mode === "off") return t`alarms off`;
  if (low || high) return low && high ? t`low and high alarm` : low ? t`low alarm` : t`high alarm`;
  return t`within ${lowLimit}…${highLimit}`;
}

export = defineNode("dcon-alarm", {
  selfStarting: isPolling,
  setup(context) {
    const { status } = context;
    const target = moduleTarget(context);
    const operation = context.settings.dynamic(OPERATION);
    const saved = (operation.fixed ?? "configure") === "configure" ? savedAlarm(context.settings) : undefined;
    const follow = followModuleEvents(context, target, (item) => {
      if (item.kind === "alarm" && status.showsResult) status.value(show(item.alarm), isRaised(item.alarm));
    });

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target(msg);
      follow(handle.module);
      const chosen = operation.get(msg);
      const { model, value } = await (chosen === "configure"
        ? configureAlarm(handle, msg?.payload, saved)
        : chosen === "clear"
          ? clearAlarm(handle)
          : readAlarm(handle));
      const reading = plainReading({ payload: { ...value }, dcon: about(handle, model) }, show(value));
      return { ...reading, warning: isRaised(value), unfiltered: chosen !== "read" };
    }

    return reader(context, read, { polls: (operation.fixed ?? "read") === "read" });
  },
});
