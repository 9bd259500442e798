import { RED, relabel } from "../../nodes/common/editor";
import { Panel } from "./panel";
import { say } from "./ui";

const ID = "dcon";

// Installing the package again from the palette runs this a second time.
if (RED.sidebar.containsTab(ID)) RED.sidebar.removeTab(ID);
const content = new Panel().element[0] as HTMLElement;
RED.sidebar.addTab({ id: ID, label: "dcon", name: say("title"), iconClass: "fa fa-microchip", content });

RED.events.on("flows:loaded", () => {
  for (const { id, type } of RED.nodes.originalFlow() ?? []) if (type === "dcon-bus") void relabel(id);
});
