import type { NodeAPI } from "node-red";
import type { Device } from "../../src/modules/device";
import { listPorts } from "../../src/transport/serial-list";
import { findBus } from "../common/host";

function modelOf(device: Device): string | null {
  try {
    return (device.chosen() ?? device.sighting?.model)?.title ?? null;
  } catch {
    // The nodes disagree, and say so themselves.
    return null;
  }
}

export function addRoutes(RED: NodeAPI): void {
  const mayRead = RED.auth.needsPermission("dcon.read");

  RED.httpAdmin.get("/dcon/ports", mayRead, (_request, response, next) => {
    listPorts().then((ports) => response.json(ports), next);
  });

  RED.httpAdmin.get("/dcon/buses/:id/modules", mayRead, (request, response) => {
    const line = findBus(RED, request.params.id)?.line;
    if (!line) return void response.sendStatus(404);
    const modules = (line.kind === "ready" ? line.network.devices : []).map((device) => ({
      ...device.station,
      model: modelOf(device),
      name: device.sighting?.name ?? null,
      state: device.network.bus.health.stateOf(device.station),
    }));
    response.json(modules.filter(({ model, name, state }) => model !== null || name !== null || state === "online"));
  });
}
