import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../src/clock";
import type { Decision } from "../../src/features/threshold";
import type { Translations } from "../../src/text";
import { afterEachDeploy } from "../common/runtime/bus-users";
import { findBus, settingsOf, type BusNode, type Config } from "../common/runtime/host";
import { hostTranslations, localise } from "../common/runtime/language";
import type { Message } from "../common/runtime/settings";
import { Advice } from "./advice";
import { Judge } from "./judge";
import { KeptLimits } from "./kept-limits";
import { keptRoute } from "./kept-route";
import { Senders } from "./senders";
import { readSetup } from "./settings";
import { ThresholdStatus } from "./status";

/** The node has no bus to take a language from, so it speaks that of the first one. */
function languageOf(RED: NodeAPI): Translations {
  let bus: BusNode | undefined;
  RED.nodes.eachNode(({ id, type }) => void (type === "dcon-bus" && (bus ??= findBus(RED, id))));
  return bus?.translations ?? hostTranslations(RED);
}

function run(RED: NodeAPI, node: Node, config: Config): void {
  const translations = languageOf(RED);
  const setup = readSetup(settingsOf(RED, node, config));
  const topic = setup.topic ? { topic: setup.topic } : {};
  const { minOffMs } = setup.timing;
  const status = new ThresholdStatus(node, translations, setup.permits);
  const { route, save } = keptRoute(RED, node);
  const advice = new Advice((text) => node.warn(text.render(translations)));

  function answer(msg: Message, { on, value, reason, permit }: Decision): Message {
    if (!on) route.direct(msg);
    // The output can go off without this node, so the dio-write node keeps the rest too.
    const rest = on && minOffMs > 0 ? { minOff: minOffMs } : {};
    return Object.assign(msg, topic, { payload: on, dcon: { value, reason, ...(permit && { permit }), ...rest, timestamp: Date.now() } });
  }

  /** Without a reading, every output that this node has left on goes off, and not just the latest. */
  function answers(msg: Message, decision: Decision): Message[][] {
    const toAll = decision.value === null && route.namesNoOutput(msg);
    const first = answer(msg, decision);
    const others = toAll ? route.switchAllOff().map((place) => answer(place, decision)) : [];
    if (!toAll) route.noteDecision(first, decision.on);
    save();
    return [[first, ...others]];
  }

  const limits = new KeptLimits(RED, node, setup.remembered);
  const senders = new Senders();
  const unfollow = afterEachDeploy(RED, () => senders.forget());
  const judge = new Judge({ clock: systemClock, setup, limits, route, advice, senders }, (decision) => {
    status.show(decision, setup.error);
    node.send(answers({}, decision));
  });

  node.on("input", (msg, send, done) => {
    const { decision, error } = judge.judge(msg as Message);
    if (decision) {
      status.show(decision, setup.error ?? error);
      send(answers(msg as Message, decision));
    }
    done(error === undefined ? undefined : localise(error, translations));
  });

  // Catch and Status nodes join the flow only after all its nodes have been made.
  const started = setImmediate(() => {
    status.repeat();
    if (setup.error) node.error(localise(setup.error, translations), { _msgid: RED.util.generateId(), ...topic });
  });
  node.on("close", () => {
    clearImmediate(started);
    unfollow();
    judge.stop();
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
