import type { NodeAPI } from "node-red";
import { DconError } from "../src/errors";
import { t } from "../src/text";
import { listPorts } from "../src/transport/serial-list";
import { findBus } from "../nodes/common/runtime/host";
import { Settings } from "../nodes/common/runtime/settings";
import { scanOptions } from "../nodes/scan/options";
import { knownModules } from "./cards";
import type { ScanStatus } from "./contract";
import { commandWatchdog, setAnalogOutput, simulateInput, switchOutput } from "./controls";
import { endpoint, type Call } from "./endpoint";
import { backUpSettings, restoreSettings, verifySettings } from "./kept";
import { readLive } from "./live";
import { importMap } from "./map-import";
import { listPoints } from "./maps";
import { calibrateInput, configure, diagnoseInputs, readSettings, readStored, showOnDisplay, store } from "./setup";
import { busStatus } from "./status";
import { surveyOf } from "./survey";
import { reading, readingUnit, writing } from "./target";
import { trafficPage } from "./traffic";
import { trafficFile } from "./traffic-file";
import { readNamedPoints, readRegisters } from "./unit";

const BUS = "/dcon/buses/:id";

/** Even those that only read a module put frames on the line, so all of them need `dcon.write`. */
export const MODULE_ROUTES: Readonly<Record<string, (call: Call) => unknown>> = {
  live: reading(readLive),
  settings: reading(readSettings),
  "stored-values": reading(readStored),
  diagnose: reading(diagnoseInputs),
  backup: reading(backUpSettings),
  verify: reading(verifySettings),
  registers: readingUnit(readRegisters),
  points: readingUnit(readNamedPoints),
  output: writing(switchOutput),
  "analog-output": writing(setAnalogOutput),
  watchdog: writing(commandWatchdog),
  configure: writing(configure),
  store: writing(store),
  restore: writing(restoreSettings),
  calibrate: writing(calibrateInput),
  display: writing(showOnDisplay),
  simulate: simulateInput,
};

function startScan(call: Call): ScanStatus {
  const survey = surveyOf(call);
  // A request gets no environment variables: an error message would quote their values.
  survey.start(call.network, scanOptions(new Settings(call.body, () => undefined), call.network.bus.settings.medium));
  return survey.status(call.translations);
}

function startDiscovery(call: Call): ScanStatus {
  if (Object.keys(call.body).length > 0) throw new DconError("BAD_INPUT", t`This route takes no options. The scan route does`);
  const survey = surveyOf(call);
  survey.discover(call.network);
  return survey.status(call.translations);
}

function cancelScan(call: Call): true {
  surveyOf(call).cancel();
  return true;
}

export function addRoutes(RED: NodeAPI): void {
  const { httpAdmin } = RED;
  const mayRead = RED.auth.needsPermission("dcon.read");
  const mayWrite = RED.auth.needsPermission("dcon.write");

  httpAdmin.get("/dcon/ports", mayRead, (_request, response, next) => {
    listPorts().then((ports) => response.json(ports), next);
  });

  httpAdmin.post("/dcon/maps/import", mayRead, importMap);

  httpAdmin.get(`${BUS}/modules`, mayRead, (request, response) => {
    const bus = findBus(RED, request.params.id);
    if (!bus) return void response.sendStatus(404);
    const { id: busId, line } = bus;
    response.json(
      line.kind === "ready" ? knownModules(line.network, surveyOf({ busId, network: line.network, simulator: line.simulator })) : [],
    );
  });

  httpAdmin.get(`${BUS}/status`, mayRead, endpoint(RED, busStatus));
  httpAdmin.get(`${BUS}/traffic`, mayRead, endpoint(RED, trafficPage));
  httpAdmin.get(`${BUS}/traffic-file`, mayRead, endpoint(RED, trafficFile));
  httpAdmin.get(`${BUS}/maps/:map`, mayRead, endpoint(RED, listPoints));
  httpAdmin.post(`${BUS}/scan`, mayWrite, endpoint(RED, startScan));
  httpAdmin.post(`${BUS}/discover`, mayWrite, endpoint(RED, startDiscovery));
  httpAdmin.delete(`${BUS}/scan`, mayWrite, endpoint(RED, cancelScan));
  for (const [name, handle] of Object.entries(MODULE_ROUTES)) {
    httpAdmin.post(`${BUS}/modules/:protocol/:address/${name}`, mayWrite, endpoint(RED, handle));
  }
}
