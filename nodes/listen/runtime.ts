import { has } from "../../src/catalog/lookup";
import { unsupported } from "../../src/dialects/capabilities";
import type { UnsolicitedFrame, ReportPayload } from "../../src/dialects/dcon/reports";
import { describeState } from "../../src/dialects/readings";
import { DconError } from "../../src/errors";
import { admitSender, decodeReport } from "../../src/features/reports";
import { showAddress, showStation } from "../../src/protocol/address";
import { t, type TextValue } from "../../src/text";
import { defineNode } from "../common/runtime/define-node";
import { needsValue } from "../common/runtime/settings";
import { moduleTarget, needsProtocol } from "../common/runtime/target";

function show(payload: ReportPayload): TextValue {
  if ("raw" in payload) return t`heard ${payload.raw}`;
  return "target" in payload ? t`remote control of ${showAddress(payload.target)}` : describeState(payload);
}

export = defineNode("dcon-listen", {
  selfStarting: () => true,
  setup(context) {
    const { network, owner, settings } = context;
    needsProtocol(context, "dcon");
    const target = settings.isBlank("address") ? undefined : moduleTarget(context);
    const module = target?.fixed;
    if (target && !module) throw needsValue("address");
    if (module && target.model?.protocol === "modbus") throw unsupported(module, target.model, t`unasked reports`);
    if (module && module.profile.baudRate !== network.bus.settings.baudRate)
      throw new DconError(
        "BAD_CONFIG",
        t`${showStation(module.station)} has a baud rate of its own, and reports are heard only at the bus's`,
      );
    // The 7053DF's format is not documented, and may have no address in it.
    const hearsUnaddressed = target?.model !== undefined && has(target.model, "reports") && !has(target.model, "remote");
    // Identifying a sender takes time, and its later reports must not overtake.
    let inOrder = Promise.resolve();

    function hear(overheard: UnsolicitedFrame): void {
      const { address = null } = overheard;
      if (module && address !== module.station.address && !(address === null && hearsUnaddressed)) return;
      const device = address === null ? undefined : network.modules.devices.at({ protocol: "dcon", address });
      const sender = device ? network.modules.at(device) : module;
      const named = device && { device: device.name };
      inOrder = inOrder
        .then(() => (sender && overheard.kind === "status" ? admitSender(sender, owner) : undefined))
        .then(() => decodeReport(network.modules, owner, overheard))
        .then(({ model, payload }) =>
          context.emit({ outputs: [{ payload, dcon: { address, model: model?.title ?? null, ...named } }], summary: show(payload) }),
        )
        .catch((error: unknown) => context.fail(error));
    }

    network.reports.listeners.add(hear);
    context.onStop(() => network.reports.listeners.delete(hear));
    return undefined;
  },
});
