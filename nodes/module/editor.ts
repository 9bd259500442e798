import { diagnoses } from "../../src/catalog/lookup";
import { orMsg } from "../common/editor/checks";
import { aChannel, oneChannel, type Terminals } from "../common/editor/fields/channel";
import { anyModel, operation } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { translate } from "../common/editor/red";
import type { Condition } from "../common/editor/spec";

const CALIBRATIONS = ["calibrate-zero", "calibrate-span"];
const byChannel = withFeature("channel-calibration");
const calibrates = withFeature("calibration", "channel-calibration");
const addressed: Condition = (draft) => !draft.is("operation", "statistics");

const { address, model } = moduleFields(anyModel);
const terminals: Terminals = "analogIn";
const channel = oneChannel(terminals, [{ value: "all", label: translate("choice.none") }]);
const needsChannel: Condition = (draft) => draft.is("operation", ...CALIBRATIONS) && draft.chosenModel !== undefined;

registerFlowNode({
  type: "dcon-module",
  family: "tool",
  writes: mayDo("configure", "display", ...CALIBRATIONS),
  fields: {
    address: { ...address, applies: addressed },
    model: { ...model, applies: addressed },
    operation: operation({
      identify: ({ modbus }) => !modbus || (modbus.name ?? modbus.analog) !== undefined,
      configure: ({ modbus }) => !modbus,
      "reset-status": withFeature("reset-status"),
      diagnose: diagnoses,
      display: withFeature("display"),
      "calibrate-zero": calibrates,
      "calibrate-span": calibrates,
      statistics: anyModel,
    }),
    channel: {
      ...channel,
      value: "all",
      initial: undefined,
      check: (value, draft) => (needsChannel(draft) ? orMsg(aChannel(terminals)) : channel.check)(value, draft),
      applies: (draft) => mayDo(...CALIBRATIONS)(draft) && (!draft.model || byChannel(draft.model)),
    },
  },
  notes: { configure: (draft) => draft.is("operation", "configure"), calibrate: (draft) => draft.is("operation", ...CALIBRATIONS) },
  doing: (draft, t) => [operationUnless("identify", draft) || t("node.word")],
});
