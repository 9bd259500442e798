import { backUp } from "../../src/features/kept/backup";
import { restore, verify, type Verified } from "../../src/features/kept/restore";
import { configureModule, type Configured } from "../../src/features/setup/configure";
import { identifyModule } from "../../src/features/setup/identify";
import { calibrate, diagnose, display, readResetStatus } from "../../src/features/setup/service";
import type { Got, Handle } from "../../src/modules/handle";
import { showAddress } from "../../src/protocol/address";
import { t, type TextValue } from "../../src/text";
import { input, isRecord } from "../../src/values";
import { moduleAddress, READ_CHANNEL } from "../common/fields/module";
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

function compared(handle: Handle, got: Got<Verified>): Result {
  const { ok, differences } = got.value;
  const keys = differences.map(({ key }) => key).join(", ");
  return { ...answered(handle, got, () => (ok ? t`as kept` : t`differs: ${keys}`)), warning: !ok };
}

/** A payload without `from` is only a trigger. */
function spareAddressIn(payload: unknown, { module: { bus, station } }: Handle): number | undefined {
  if (!isRecord(payload) || !("from" in payload)) return undefined;
  return moduleAddress(bus.settings.medium, station.protocol)(payload.from, input("msg.payload.from"));
}

function done(handle: Handle, { model }: Got<unknown>): Result {
  return { outputs: [{ dcon: about(handle, model) }], summary: t`done` };
}

export = defineNode("dcon-module", {
  writes: unlessReading(OPERATION, ["identify", "reset-status", "diagnose", "statistics", "backup", "verify"], moduleWrite),
  setup(context) {
    const { settings, network } = context;
    const operation = settings.dynamic(OPERATION);
    const target = operation.fixed === "statistics" ? undefined : moduleTarget(context, "any");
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
      const handle = target(msg).forRepair;
      switch (chosen) {
        case "identify":
          return described(handle, { description: await identifyModule(handle), restartRequired: false });
        case "configure":
          return described(handle, await configureModule(handle, msg.payload));
        case "backup":
          return answered(handle, await backUp(handle), (keep) => t`${Object.keys(keep).length} setting(s)`);
        case "verify":
          return compared(handle, await verify(handle));
        case "restore":
          return compared(handle, await restore(handle, spareAddressIn(msg.payload, handle)));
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
