import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../src/clock";
import { Threshold, type Decision } from "../../src/features/threshold";
import { t, type Translations } from "../../src/text";
import { input, isRecord, parseNumber } from "../../src/values";
import { findBus, settingsOf, type BusNode, type Config } from "../common/host";
import { hostLanguage, localise, translationsFor } from "../common/language";
import type { Message } from "../common/settings";
import { Route } from "./route";
import { readSetup } from "./settings";
import { ThresholdStatus } from "./status";

const SEVERAL = t`The payload holds several values, so the output stays off. Choose one channel in the node that reads`;

/** The node has no bus to take a language from, so it speaks that of the first one. */
function languageOf(RED: NodeAPI): Translations {
  let bus: BusNode | undefined;
  RED.nodes.eachNode(({ id, type }) => void (type === "dcon-bus" && (bus ??= findBus(RED, id))));
  return bus?.translations ?? translationsFor(hostLanguage(RED.settings as { lang?: unknown }));
}

function numberIn({ payload }: Message): number | undefined {
  try {
    return parseNumber(payload, input("msg.payload"));
  } catch {
    return undefined;
  }
}

function run(RED: NodeAPI, node: Node, config: Config): void {
  const translations = languageOf(RED);
  const setup = readSetup(settingsOf(RED, node, config));
  const topic = setup.topic ? { topic: setup.topic } : {};
  const status = new ThresholdStatus(node, translations);
  const route = new Route();
  let advised = false;

  const answer = (msg: Message, { on, value, reason }: Decision): Message =>
    Object.assign(msg, topic, { payload: on, dcon: { value, reason, timestamp: Date.now() } });

  const threshold = new Threshold(systemClock, setup.timing, (decision) => {
    status.show(decision, setup.error);
    node.send(answer(route.redirect({}), decision));
  });

  function decide(msg: Message): { decision: Decision; error?: unknown } {
    // It raises nothing, or a Catch node that watches this node too would feed it its own errors.
    if (msg.error) return (route.redirect(msg), { decision: threshold.fault() });
    const value = numberIn(msg);
    if (value === undefined) {
      if (!advised && (Array.isArray(msg.payload) || isRecord(msg.payload))) {
        advised = true;
        node.warn(SEVERAL.render(translations));
      }
      return { decision: threshold.fault(), error: setup.error };
    }
    route.note(msg);
    try {
      return { decision: threshold.judge(value, setup.limitsOf(msg)) };
    } catch (error) {
      return { decision: threshold.fault(), error };
    }
  }

  node.on("input", (msg, send, done) => {
    const { decision, error } = decide(msg as Message);
    status.show(decision, setup.error ?? error);
    send(answer(msg as Message, decision));
    done(error === undefined ? undefined : localise(error, translations));
  });

  // Catch and Status nodes join the flow only after all its nodes have been made.
  const started = setImmediate(() => {
    status.repeat();
    if (setup.error) node.error(localise(setup.error, translations), { _msgid: RED.util.generateId(), ...topic });
  });
  node.on("close", () => {
    clearImmediate(started);
    threshold.stop();
    node.status({});
  });
  status.show(undefined, setup.error);
}

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("dcon-threshold", function (this: Node, config: Config) {
    RED.nodes.createNode(this, config);
    run(RED, this, config);
  });
};
