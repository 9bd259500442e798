import { parseChannel } from "../../src/modules/channels";
import type { Got, Module } from "../../src/modules/module";
import { readResetStatus } from "../../src/modules/restarts";
import { configureModule } from "../../src/modules/setup/configure";
import { identifyModule, type Description } from "../../src/modules/setup/identify";
import { calibrate, diagnose, display } from "../../src/modules/setup/service";
import { showAddress } from "../../src/protocol/address";
import { t, type TextValue } from "../../src/text";
import { defineNode, type Result } from "../common/flow-node";
import { about, moduleTarget } from "../common/target";

const OPERATIONS = [
  "identify",
  "configure",
  "reset-status",
  "diagnose",
  "display",
  "calibrate-zero",
  "calibrate-span",
  "statistics",
] as const;

function described(module: Module, description: Description, restartRequired: boolean): Result {
  const { address } = module.device.station;
  const shown = `${description.name ?? description.model ?? "?"} ${showAddress(description.address ?? address)}`;
  const dcon = { address, model: description.model, restartRequired };
  return {
    outputs: [{ payload: description, dcon }],
    summary: restartRequired ? t`power-cycle the module` : shown,
    warning: restartRequired,
  };
}

function answered<T>(module: Module, { model, value }: Got<T>, summary: (value: T) => TextValue): Result {
  return { outputs: [{ payload: value, dcon: about(module, model) }], summary: summary(value) };
}

function done(module: Module, { model }: Got<unknown>): Result {
  return { outputs: [{ dcon: about(module, model) }], summary: t`done` };
}

export = defineNode("dcon-module", {
  setup(context) {
    const { settings, network } = context;
    const operation = settings.operation(OPERATIONS);
    const target = operation.fixed === "statistics" ? undefined : moduleTarget(context);
    const channel = settings.dynamic("channel", parseChannel, "all");

    return async (msg) => {
      const chosen = operation.get(msg);
      if (!target || chosen === "statistics") {
        const { statistics } = network.bus;
        return {
          outputs: [{ payload: statistics, dcon: { address: null, model: null } }],
          summary: t`load ${Math.round(statistics.load * 100)} %`,
        };
      }
      const module = target(msg);
      switch (chosen) {
        case "identify":
          return described(module, await identifyModule(module), false);
        case "configure": {
          const { description, restartRequired } = await configureModule(module, msg.payload);
          return described(module, description, restartRequired);
        }
        case "reset-status":
          return answered(module, await readResetStatus(module), (restarted) => (restarted ? t`restarted` : t`not restarted`));
        case "diagnose":
          return answered(module, await diagnose(module), ({ ok }) => (ok ? t`inputs normal` : t`input fault`));
        case "display":
          return done(module, await display(module, msg.payload));
        default:
          return done(module, await calibrate(module, chosen === "calibrate-zero" ? "zero" : "span", channel.get(msg)));
      }
    };
  },
});
