import { configureModule, type Configured } from "../../src/features/setup/configure";
import { identifyModule } from "../../src/features/setup/identify";
import { calibrate, diagnose, display, readResetStatus } from "../../src/features/setup/service";
import type { Got, Handle } from "../../src/modules/handle";
import { showAddress } from "../../src/protocol/address";
import { t, type TextValue } from "../../src/text";
import { READ_CHANNEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";
import type { Result } from "../common/runtime/result";
import { about, moduleTarget } from "../common/runtime/target";
import { moduleWrite, unlessReading } from "../common/runtime/write-target";
import { OPERATION } from "./fields";

function described(handle: Handle, { description, restartRequired, unconfirmed }: Configured): Result {
  const { address } = handle.module.station;
  const shown = `${description.name ?? description.model ?? "?"} ${showAddress(description.address ?? address)}`;
  const dcon = { address, model: description.model, restartRequired, ...(unconfirmed && { unconfirmed }) };
  const unseen = unconfirmed?.join(", ");
  const restart = unseen ? t`power-cycle the module; not read back: ${unseen}` : t`power-cycle the module`;
  const saved = unseen ? t`not read back: ${unseen}` : shown;
  return {
    outputs: [{ payload: description, dcon }],
    summary: restartRequired ? restart : saved,
    warning: restartRequired || unconfirmed !== undefined,
  };
}

function answered<T>(handle: Handle, { model, value }: Got<T>, summary: (value: T) => TextValue): Result {
  return { outputs: [{ payload: value, dcon: about(handle, model) }], summary: summary(value) };
}

function done(handle: Handle, { model }: Got<unknown>): Result {
  return { outputs: [{ dcon: about(handle, model) }], summary: t`done` };
}

export = defineNode("dcon-module", {
  writes: unlessReading(OPERATION, ["identify", "reset-status", "diagnose", "statistics"], moduleWrite),
  setup(context) {
    const { settings, network } = context;
    const operation = settings.dynamic(OPERATION);
    const target = operation.fixed === "statistics" ? undefined : moduleTarget(context);
    const channel = settings.dynamic(READ_CHANNEL);

    return async (msg) => {
      const chosen = operation.get(msg);
      if (!target || chosen === "statistics") {
        const { statistics } = network.bus;
        return {
          outputs: [{ payload: statistics, dcon: { address: null, model: null } }],
          summary: t`load ${Math.round(statistics.load * 100)} %`,
        };
      }
      const handle = target(msg);
      switch (chosen) {
        case "identify":
          return described(handle, { description: await identifyModule(handle), restartRequired: false });
        case "configure":
          return described(handle, await configureModule(handle, msg.payload));
        case "reset-status":
          return answered(handle, await readResetStatus(handle), (restarted) => (restarted ? t`restarted` : t`not restarted`));
        case "diagnose":
          return answered(handle, await diagnose(handle), ({ ok }) => (ok ? t`inputs normal` : t`input fault`));
        case "display":
          return done(handle, await display(handle, msg.payload));
        default:
          return done(handle, await calibrate(handle, chosen === "calibrate-zero" ? "zero" : "span", channel.get(msg)));
      }
    };
  },
});
