import { diagnoses } from "../../src/catalog/lookup";
import { isBlank } from "../../src/values";
import { unlessMsg } from "../common/editor/checks";
import type { Draft } from "../common/editor/draft";
import { aChannel, oneChannel, type Terminals } from "../common/editor/fields/channel";
import { anyModel, choice } from "../common/editor/fields/choice";
import { moduleFields, withFeature } from "../common/editor/fields/module";
import { mayDo } from "../common/editor/fields/polling";
import { operationUnless, registerFlowNode } from "../common/editor/flow-node";
import { translate, translatorFor } from "../common/editor/red";
import type { Condition } from "../common/editor/spec";
import { READ_CHANNEL } from "../common/fields/module";
import { OPERATION } from "./fields";

const CALIBRATIONS = ["calibrate-zero", "calibrate-span"];
const byChannel = withFeature("channel-calibration");
const calibrates = withFeature("calibration", "channel-calibration");
const addressed: Condition = (draft) => !draft.is("operation", "statistics");

const { address, model } = moduleFields(anyModel, "any");
const terminals: Terminals = "analogIn";
const channel = oneChannel(terminals, [{ value: "all", label: translate("choice.none") }]);
const needsChannel: Condition = (draft) => draft.is("operation", ...CALIBRATIONS) && draft.chosenModel !== undefined;

/** Without kept settings there is nothing to compare or to restore. */
function remarkOnKept(draft: Draft): string | undefined {
  const { device, station, devices } = draft;
  const isUnlisted =
    station !== undefined && devices.rows !== undefined && devices.all.every(({ address, protocol }) => address !== undefined && protocol);
  const keepsNothing = device ? isBlank(device.saved.keep) : isUnlisted;
  return draft.is("operation", "verify", "restore") && keepsNothing ? translatorFor("dcon-module")("node.keepsNothing") : undefined;
}

registerFlowNode({
  type: "dcon-module",
  family: "tool",
  writes: mayDo("configure", "restore", "display", ...CALIBRATIONS),
  fields: {
    address: { ...address, applies: addressed, ifHidden: "ignored" },
    model: { ...model, applies: addressed, ifHidden: "ignored" },
    operation: {
      ...choice(OPERATION, {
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
      remark: remarkOnKept,
    },
    channel: {
      ...channel,
      rule: READ_CHANNEL,
      initial: undefined,
      check: (value, draft) => (needsChannel(draft) ? unlessMsg(aChannel(terminals)) : channel.check)?.(value, draft),
      applies: (draft) => mayDo(...CALIBRATIONS)(draft) && (!draft.model || byChannel(draft.model)),
    },
  },
  notes: {
    backup: (draft) => draft.is("operation", "backup"),
    restore: (draft) => draft.is("operation", "restore"),
    configure: (draft) => draft.is("operation", "configure"),
    calibrate: (draft) => draft.is("operation", ...CALIBRATIONS),
  },
  doing: (draft, t) => [operationUnless("identify", draft) || t("node.word")],
});
