import type { NodeAPI } from "node-red";
import { channelLabel } from "../../src/catalog/labels";
import { Pulses } from "../../src/features/digital/pulses";
import { checkPulse, writeDigital } from "../../src/features/digital/write";
import { t } from "../../src/text";
import { isRecord } from "../../src/values";
import { WRITE_CHANNEL } from "../common/fields/module";
import type { NodeSpec } from "../common/runtime/context";
import { defineNode } from "../common/runtime/define-node";
import { watchFirstStart, type IsFirstStart } from "../common/runtime/first-start";
import { moduleWrite } from "../common/runtime/write-target";
import { followOutputs } from "../common/runtime/output-status";
import { showValues } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { about, checkChannel, moduleTarget } from "../common/runtime/target";
import { OFF_AT_START, PULSE } from "../common/fields/pulse";
import { offAtStart } from "./off-at-start";
import { switchOffReport } from "../common/runtime/switch-off-report";

/** A threshold node says in each of its ons how long the output must have been off. */
function minOffIn({ dcon }: Message): number {
  return isRecord(dcon) && typeof dcon.minOff === "number" && dcon.minOff > 0 ? dcon.minOff : 0;
}

const spec = (isFirstStart: IsFirstStart): NodeSpec => ({
  selfStarting: (settings) => settings.get(OFF_AT_START),
  writes: moduleWrite,
  setup(context) {
    const { settings, network, owner, addressees } = context;
    const target = moduleTarget(context);
    const channels = settings.dynamic(WRITE_CHANNEL);
    const lengthMs = settings.get(PULSE);
    if (channels.fixed) checkPulse(channels.fixed, lengthMs);
    checkChannel(context, target, channels, "outputs");
    if (settings.get(OFF_AT_START)) offAtStart(context, target, channels, isFirstStart(context.path));
    const shownOf = followOutputs(context, target);
    context.onStop(() => Promise.all(network.modules.all.map((module) => module.part(Pulses).finish(owner))));
    const report = switchOffReport(
      context,
      t`pulse ended`,
      (cause) => t`A pulse is not yet switched off, and the switch-off is being repeated. ${cause}`,
    );

    return async (msg) => {
      const handle = target(msg);
      const channel = channels.get(msg);
      const shown = shownOf(handle.module);
      const ended = (error?: unknown): void => {
        shown.values = [];
        addressees.turnStatusTo(handle.module.station);
        report(error);
      };
      const minOff = minOffIn(msg);
      const { model, value, resting } = await writeDigital(handle, channel, msg.payload, { lengthMs, report: ended }, minOff);
      shown.values = value;
      const { index } = channel;
      const dcon = { ...about(handle, model, index), written: index === "all" ? [...value] : value[index], ...(minOff > 0 && { minOff }) };
      const summary =
        index === "all"
          ? value.map((on) => (on === null ? "-" : Number(on))).join("")
          : t`${channelLabel(model, "outputs", index)} ${showValues([value[index]])}`;
      if (!resting) return { outputs: [{ dcon }], summary };
      // What follows in the flow must not take the output for on.
      const output = { dcon: { ...dcon, reason: "min-off" }, ...(index !== "all" && { payload: false }) };
      return { outputs: [output], summary: t`${summary}: waiting to switch on`, warning: true };
    };
  },
});

export = (RED: NodeAPI): void => defineNode("dcon-dio-write", spec(watchFirstStart(RED)))(RED);
