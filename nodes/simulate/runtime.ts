import { DconError } from "../../src/errors";
import { showStation } from "../../src/protocol/address";
import { MapUnit, parseWorld } from "../../src/simulator";
import { t } from "../../src/text";
import { ADDRESS, MODEL } from "../common/fields/module";
import { defineNode } from "../common/runtime/define-node";

export = defineNode("dcon-simulate", {
  setup({ settings, simulator }) {
    if (!simulator) throw new DconError("BAD_CONFIG", t`This node works only on a bus whose transport is the simulator`);
    const addresses = settings.dynamic(ADDRESS);
    const protocol = settings.get(MODEL)?.protocol;

    return async (msg) => {
      const address = addresses.get(msg);
      const station = { protocol: protocol ?? "dcon", address };
      const module = simulator.find(station) ?? (protocol ? undefined : simulator.find({ protocol: "modbus", address }));
      const blame = addresses.fixed === undefined ? "BAD_INPUT" : "BAD_CONFIG";
      if (!module) throw new DconError(blame, t`${showStation(station)} is not among the simulator's modules. Add it in the bus's dialog`);
      if (module instanceof MapUnit) module.apply(msg.payload);
      else module.set(parseWorld(msg.payload, module.model));
      return { outputs: [{ dcon: { address, model: module.model.title } }], summary: t`done` };
    };
  },
});
