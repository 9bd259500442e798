import { DconError } from "../../src/errors";
import { showStation } from "../../src/protocol/address";
import { MapUnit, parseWorld } from "../../src/simulator";
import { t } from "../../src/text";
import { ADDRESS, MODEL, orDeviceName } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";

export = defineNode("dcon-simulate", {
  setup({ settings, simulator, network }) {
    if (!simulator) throw new DconError("BAD_CONFIG", t`This node works only on a bus whose transport is the simulator`);
    const { devices } = network.modules;
    const addresses = settings.dynamic(orDeviceName(ADDRESS, devices.names));
    if (typeof addresses.fixed === "string") devices.require(addresses.fixed);
    const protocol = settings.get(MODEL)?.protocol;

    return async (msg) => {
      const which = addresses.get(msg);
      const named = typeof which === "string" ? devices.require(which) : undefined;
      const station = named ?? { protocol: protocol ?? "dcon", address: Number(which) };
      const { address } = station;
      const module = simulator.find(station) ?? (protocol || named ? undefined : simulator.find({ protocol: "modbus", address }));
      const blame = addresses.fixed === undefined ? "BAD_INPUT" : "BAD_CONFIG";
      if (!module) throw new DconError(blame, t`${showStation(station)} is not among the simulator's modules. Add it in the bus's dialog`);
      if (module instanceof MapUnit) module.apply(msg.payload);
      else module.set(parseWorld(msg.payload, module.model));
      const device = devices.at({ protocol: module.model.protocol, address })?.name;
      return { outputs: [{ dcon: { address, model: module.model.title, ...(device && { device }) } }], summary: t`done` };
    };
  },
});
