import { Box } from "../../src/mqtt/box";
import { quote, t } from "../../src/text";
import { input, refuse } from "../../src/values";
import { afterEachDeploy } from "../common/runtime/bus-users";
import type { Context, Handler, NodeSpec } from "../common/runtime/context";
import { defineNode } from "../common/runtime/define-node";
import { findBus } from "../common/runtime/host";
import { stationFor } from "../common/runtime/write-target";
import { lacksWill } from "./connection";
import { hostFor } from "./host";
import { answer, showsConnection, wiredTo } from "./messages";
import { readOptions } from "./options";
import { isTaken, sayOfflineUnlessTaken, takePrefix } from "./prefixes";
import { summarise } from "./summary";

/** Starts the box once the other nodes of this deploy exist. A later deploy may restart the MQTT nodes alone, and no status tells of that. */
function run({ RED, node, network, owner, onStop, warn }: Context, box: Box, statusTopic: string): void {
  function checkWill(): void {
    if (lacksWill(RED, node, statusTopic))
      warn(
        t`If this box dies, its old values will pass for live ones. Set the broker node's last will to a retained "offline" on ${quote(statusTopic)}`,
      );
  }
  function rejoin(): void {
    checkWill();
    box.greet();
  }
  const first = network.bus.clock.after(0, () => {
    if (owner.closed) return;
    onStop(afterEachDeploy(RED, rejoin));
    checkWill();
    box.start();
  });
  onStop(() => (first.cancel(), box.stop()));
}

function setup(context: Context): Handler {
  const { RED, node, settings, network, status, addressees } = context;
  const options = readOptions(settings);
  const prefix = options.topics.prefix;
  if (isTaken(RED, prefix)) context.restartIf(() => !isTaken(RED, prefix));
  context.onStop(takePrefix(RED, prefix));
  const translations = findBus(RED, settings.text("bus"))?.translations ?? {};
  const show = (): void => {
    const { summary, warning } = summarise(box);
    status.value(summary, warning);
  };
  const box: Box = new Box(network.modules, options, hostFor(context, translations, show));
  status.pollsOften = true;
  context.onStart(() => {
    run(context, box, options.topics.status);
    context.onStop(() => sayOfflineUnlessTaken(RED, prefix, wiredTo(node, "mqtt out")));
  });

  return async (msg) => {
    const { topic, payload } = msg;
    if (showsConnection(msg)) box.connected();
    // A Catch node's message still holds the command that has failed.
    if (msg.status || msg.error) return { outputs: [], ...summarise(box) };
    if (typeof topic !== "string") throw refuse(input("msg.topic"), topic, t`text`);
    const outcome = await box.receive({ topic, payload, retain: Boolean(msg.retain) }, context.caller(msg));
    if (outcome) answer(node, msg, outcome.topic, outcome.answer(translations));
    if (outcome?.station) addressees.note(msg, outcome.station);
    if (outcome?.error) throw outcome.error;
    return { outputs: [], ...summarise(box) };
  };
}

const spec: NodeSpec = {
  selfStarting: () => true,
  setup,
  writes(_settings, { topic }, devices) {
    const [device = "", , last] = typeof topic === "string" ? topic.split("/").slice(-3) : [];
    return last === "set" && devices.has(device) ? stationFor(device, undefined, devices) : undefined;
  },
};

export = defineNode("dcon-mqtt", spec);
