import type { NodeAPI } from "node-red";
import { systemClock } from "../../src/clock";
import { DconError, textOf } from "../../src/errors";
import { parseKeep } from "../../src/features/kept/keep";
import { Network, type Handover } from "../../src/network";
import { SimulatedLine } from "../../src/simulator";
import { t } from "../../src/text";
import { dismissUsers } from "../common/runtime/bus-users";
import { Handovers } from "../common/runtime/handovers";
import { onClose, settingsOf, type BusNode, type Config } from "../common/runtime/host";
import { hostTranslations } from "../common/runtime/language";
import { applyMap } from "../common/runtime/map-node";
import type { Settings } from "../common/runtime/settings";
import { addRoutes } from "../../panel/routes";
import { translationsFor } from "../common/translations";
import { readDevices } from "./devices/list";
import { DEVICES, LANGUAGE } from "./fields";
import { logChanges, logOwed } from "./log";
import { withDeviceNames } from "./names";
import { busSettings } from "./settings";
import { simulatedMap } from "./simulated-map";
import { transportFor } from "./transport";

/** What each bus leaves to its successor in a redeploy, if that is on the same line. */
const handovers = new Handovers<{ readonly line: string; readonly handover: Handover }>();

/** Takes what the previous bus left. This is not done in `open`, whose closures would keep the old bus in memory with the new. */
function inherit(RED: NodeAPI, node: BusNode, line: string): Handover | undefined {
  const left = handovers.take(RED, node.id);
  return left?.line === line ? left.handover : undefined;
}

function open(RED: NodeAPI, node: BusNode, settings: Settings): BusNode["line"] {
  const chosen = busSettings(settings);
  const devices = readDevices(settings.rows(DEVICES), chosen, parseKeep);
  const transport = transportFor(settings, chosen, devices, node.name || node.id, (id) => simulatedMap(RED, node, id));
  const simulator = transport instanceof SimulatedLine ? transport : undefined;
  const network = new Network(transport, chosen, systemClock, inherit(RED, node, transport.name), devices);
  node.translations = withDeviceNames(node.translations, devices);
  for (const { error } of devices.bad) node.warn(error.text.render(node.translations));
  for (const device of devices.fitted) if (device.mapId) applyMap(RED, network.modules.at(device), device.mapId);
  logChanges(node, network);
  onClose(node, async () => {
    // The handover is left first, so that the next bus has it however long this one takes to close.
    if (!simulator) handovers.leave(RED, node.id, { line: transport.name, handover: network.handover });
    await dismissUsers(RED, node);
    const { switchOffs } = await network.close();
    if (!simulator) logOwed(node, switchOffs, transport.name);
  });
  return { kind: "ready", network, simulator };
}

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("dcon-bus", function (this: BusNode, config: Config) {
    RED.nodes.createNode(this, config);
    const settings = settingsOf(RED, this, config);
    this.translations = hostTranslations(RED);
    try {
      const language = settings.get(LANGUAGE);
      if (language !== "auto") this.translations = translationsFor(language);
      this.line = open(RED, this, settings);
    } catch (cause) {
      const error = new DconError("BAD_CONFIG", t`The bus "${this.name || this.id}" has a wrong setting: ${textOf(cause)}`);
      this.line = { kind: "broken", error };
      this.warn(error.text.render(this.translations));
    }
  });
  addRoutes(RED);
};
