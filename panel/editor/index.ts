import { RED, relabel } from "../../nodes/common/editor";
import { Panel } from "./panel";
import { say } from "./ui";

/** What the published typings lack. */
interface Actions {
  add(name: string, handler: () => void, options: { label: string }): void;
  remove(name: string): void;
}

const ID = "dcon";
const ACTION = "dcon:show-panel";

// Installing the package again from the palette runs this a second time.
if (RED.sidebar.containsTab(ID)) RED.sidebar.removeTab(ID);
const panel = new Panel();
const show = (): void => {
  RED.sidebar.show(ID);
  panel.focus();
};
(RED.actions as unknown as Actions).remove(ACTION);
(RED.actions as unknown as Actions).add(ACTION, show, { label: say("action") });
const content = panel.element[0] as HTMLElement;
RED.sidebar.addTab({ id: ID, label: say("title"), name: say("title"), iconClass: "fa fa-microchip", action: ACTION, content });

RED.events.on("flows:loaded", () => {
  for (const { id, type } of RED.nodes.originalFlow() ?? []) if (type === "dcon-bus") void relabel(id);
});
