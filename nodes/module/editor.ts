import { diagnoses } from "../../src/catalog/lookup";
import { unlessMsg } from "../common/editor/checks";
import { aChannel, oneChannel, type Terminals } from "../common/editor/fields/channel";
import { anyModel, choice } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { translate } from "../common/editor/red";
import type { Condition } from "../common/editor/spec";
import { READ_CHANNEL } from "../common/fields/module";
import { OPERATION } from "./fields";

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
    address: { ...address, applies: addressed, ifHidden: "ignored" },
    model: { ...model, applies: addressed, ifHidden: "ignored" },
    operation: choice(OPERATION, {
      only: {
        identify: ({ modbus }) => !modbus || (modbus.name ?? modbus.analog) !== undefined,
        configure: ({ modbus }) => !modbus,
        "reset-status": withFeature("reset-status"),
        diagnose: diagnoses,
        display: withFeature("display"),
        "calibrate-zero": calibrates,
        "calibrate-span": calibrates,
      },
    }),
    channel: {
      ...channel,
      rule: READ_CHANNEL,
      initial: undefined,
      check: (value, draft) => (needsChannel(draft) ? unlessMsg(aChannel(terminals)) : channel.check)?.(value, draft),
      applies: (draft) => mayDo(...CALIBRATIONS)(draft) && (!draft.model || byChannel(draft.model)),
    },
  },
  notes: { configure: (draft) => draft.is("operation", "configure"), calibrate: (draft) => draft.is("operation", ...CALIBRATIONS) },
  doing: (draft, t) => [operationUnless("identify", draft) || t("node.word")],
});
