import { channelLabel } from "../../src/catalog/labels";
import { DconError, textOf } from "../../src/errors";
import { parseChannel } from "../../src/features/channels";
import { Pulses } from "../../src/features/digital/pulses";
import { checkPulse, writeDigital } from "../../src/features/digital/write";
import { LONGEST_MS } from "../../src/limits";
import { t } from "../../src/text";
import { defineNode } from "../common/flow-node";
import { moduleWrite } from "../common/meant-write";
import { followOutputs } from "../common/output-status";
import { showValues } from "../common/reading";
import { about, checkChannel, moduleTarget } from "../common/target";

export = defineNode("dcon-dio-write", {
  writes: moduleWrite,
  setup(context) {
    const { settings, network, owner, status } = context;
    const target = moduleTarget(context);
    const channels = settings.dynamic("channel", parseChannel);
    const lengthMs = settings.integer("pulse", 0, LONGEST_MS, 0);
    if (channels.fixed) checkPulse(channels.fixed, lengthMs);
    checkChannel(context, target, channels, "outputs");
    const shownOf = followOutputs(context, target);
    context.onStop(() => Promise.all(network.modules.all.map((module) => module.part(Pulses).finish(owner))));

    function report(error?: unknown): void {
      if (error === undefined) return owner.closed ? undefined : status.value(t`pulse ended`);
      const text = t`A pulse is not yet switched off, and the switch-off is being repeated. ${textOf(error)}`;
      context.fail(new DconError(error instanceof DconError ? error.code : "BAD_REPLY", text));
    }

    return async (msg) => {
      const handle = target(msg);
      const channel = channels.get(msg);
      const shown = shownOf(handle.module);
      const ended = (error?: unknown): void => {
        shown.values = [];
        report(error);
      };
      const { model, value } = await writeDigital(handle, channel, msg.payload, { lengthMs, report: ended });
      shown.values = value;
      const { index } = channel;
      return {
        outputs: [{ dcon: { ...about(handle, model, index), written: index === "all" ? [...value] : value[index] } }],
        summary:
          index === "all"
            ? value.map((on) => (on === null ? "-" : Number(on))).join("")
            : t`${channelLabel(model, "outputs", index)} ${showValues([value[index]])}`,
      };
    };
  },
});
