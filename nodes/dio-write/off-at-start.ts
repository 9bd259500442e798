import { DconError } from "../../src/errors";
import { selectChannels, type Channel } from "../../src/features/channels";
import { Pulses } from "../../src/features/digital/pulses";
import { t } from "../../src/text";
import type { Context } from "../common/runtime/context";
import type { Dynamic } from "../common/runtime/settings";
import type { Target } from "../common/runtime/target";
import { switchOffReport } from "../common/runtime/switch-off-report";

/** A pulse that was running when Node-RED was killed has had no switch-off, and nothing remembers it. So each start owes one. */
export function offAtStart(context: Context, target: Target, { fixed: channel }: Dynamic<Channel>, isFirstStart: boolean): void {
  const { fixed: module, model } = target;
  if (!module || !channel || channel.index === "all") {
    throw new DconError("BAD_CONFIG", t`offAtStart needs a fixed address and one fixed channel. Give both, or clear it`);
  }
  if (!isFirstStart) return;
  if (model) selectChannels(module, model, "outputs", channel);
  const { owner } = context;
  const { index } = channel;
  const report = switchOffReport(context, t`off at start`, (cause) => t`The output has not been switched off at the start. ${cause}`);
  context.onStart(() => module.part(Pulses).oweAtStart({ model, channel: index, owner, report }));
}
