import type { Model } from "../../src/catalog/types";
import { describeState } from "../../src/dialects/readings";
import { selectChannels } from "../../src/features/channels";
import { readDigital, readSample, sampleAll } from "../../src/features/digital/read";
import { failedWrites } from "../../src/features/failed-writes";
import { t } from "../../src/text";
import { READ_CHANNEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";
import { followReadOutputs } from "../common/runtime/output-status";
import { isPolling, reader } from "../common/runtime/polling";
import { acknowledgement, channelReading, labelled, type Item, type Reading } from "../common/runtime/reading";
import type { Message } from "../common/runtime/settings";
import { about, moduleTarget, needsProtocol } from "../common/runtime/target";
import { INVERT, OPERATION, SOURCE } from "./fields";

export = defineNode("dcon-dio-read", {
  selfStarting: isPolling,
  setup(context) {
    const { settings } = context;
    const operation = settings.dynamic(OPERATION);
    const source = settings.get(SOURCE);
    const channels = settings.dynamic(READ_CHANNEL);
    const invert = settings.get(INVERT);
    if (operation.fixed === "sample") needsProtocol(context, "dcon");
    // Sampling is a broadcast, and needs no address.
    const target = operation.fixed === "sample" && settings.isBlank("address") ? undefined : moduleTarget(context);
    const kindOf = (model: Model): "inputs" | "outputs" => (source === "both" ? (model.digital?.inputs ? "inputs" : "outputs") : source);
    const shownOf = target && followReadOutputs(context, target);

    async function read(msg: Message | undefined): Promise<Reading> {
      const handle = target?.(msg);
      if (!handle || operation.get(msg) === "sample") {
        await sampleAll(context.network.bus, context.caller(msg), handle);
        return acknowledgement({ dcon: handle ? about(handle, handle.knownModel) : { address: null, model: null } }, t`sampled`);
      }
      const channel = channels.get(msg);
      const select = (model: Model): number[] => selectChannels(handle.module, model, kindOf(model), channel);
      const isWhole = source === "both" && channel.index === "all";
      const { chosenModel } = handle;
      // A model that was detected may be another by the time of the read.
      const wanted = !isWhole && chosenModel ? kindOf(chosenModel) : source;
      const { model, value } = await (operation.get(msg) === "read" ? readDigital(handle, select, wanted) : readSample(handle, select));
      const state = { inputs: value.inputs.map((bit) => bit !== invert), outputs: [...value.outputs] };
      const failed = failedWrites(handle.module);
      const itemsOf = (kind: "inputs" | "outputs", channels = [...state[kind].keys()]): Item[] =>
        channels.map((each) => ({ channel: each, value: state[kind][each], failedWrites: kind === "outputs" ? failed : undefined }));
      const outputs = isWhole ? itemsOf("outputs") : kindOf(model) === "outputs" ? itemsOf("outputs", select(model)) : [];
      if (shownOf) shownOf(handle.module).values = Object.fromEntries(outputs.map((item) => [item.channel, item.value === true]));
      const reading: Reading = isWhole
        ? {
            whole: { payload: state, dcon: about(handle, model) },
            items: () => [...labelled(model, "inputs", itemsOf("inputs")), ...labelled(model, "outputs", itemsOf("outputs"))],
            summary: describeState(state),
          }
        : channelReading(handle, model, kindOf(model), channel, itemsOf(kindOf(model), select(model)));
      if ("fresh" in value) reading.whole.dcon.fresh = value.fresh;
      return reading;
    }

    return reader(context, read, { polls: operation.fixed !== "sample" });
  },
});
