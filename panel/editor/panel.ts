import type { Station } from "../../src/protocol/address";
import { configNodes, isDeployed, labelOfNode, NEW_CONFIG, RED, translate, type EditorNode } from "../../nodes/common/editor";
import { isOnLockedFlow } from "../../nodes/common/editor/edits";
import { onShowSafeValues } from "../../nodes/common/editor/show-safe-values";
import { BusApi, may } from "./api";
import { BusView } from "./bus-view";
import { box, button, hint, say, select, toast } from "./ui";

function deployedBuses(): [id: string, label: string][] {
  const saved = (RED.nodes.originalFlow() ?? []).filter(({ id, type }) => type === "dcon-bus" && isDeployed(id));
  return saved.map((bus) => [bus.id, labelOfNode(bus.id) ?? String(bus.name || say("deletedBus"))]);
}

const hasBus = (): boolean => configNodes("dcon-bus").length > 0;

/** Opens its dialog, as the configuration nodes' sidebar does. */
function editBus(id: string): void {
  const bus = RED.nodes.node(id);
  if (bus && isOnLockedFlow(bus)) return toast(say("use.locked"), "warning");
  (RED.editor as unknown as { editConfig(field: string, type: string, id: string): void }).editConfig("", "dcon-bus", id);
}

/** Picks one of the deployed buses and shows it. */
export class Panel {
  readonly element = box("dcon-panel");
  private readonly picker = select(translate("label.bus"), []).on("change", () => this.show());
  private readonly edit = button("", () => editBus(String(this.picker.val())), "pencil")
    .addClass("dcon-edit-bus")
    .attr({ "aria-label": say("editBus"), title: say("editBus") });
  private readonly bar = box("red-ui-sidebar-header dcon-bar").append(this.picker, this.edit);
  private readonly why = hint("");
  private readonly add = button(say("addBus"), () => editBus(NEW_CONFIG), "plus").addClass("dcon-add-bus");
  private readonly empty = box("dcon-empty").append(this.why, this.add);
  private view: BusView | undefined;

  constructor() {
    this.element.append(this.bar, this.empty);
    for (const event of ["flows:loaded", "deploy", "workspace:dirty", "login"]) RED.events.on(event, () => this.refresh());
    onShowSafeValues((busId, station) => this.showSafeValues(busId, station));
    const follow = ({ type }: EditorNode): void => (type === "dcon-bus" ? this.refresh() : undefined);
    for (const event of ["nodes:add", "nodes:change", "nodes:remove"]) RED.events.on(event, follow as () => void);
    this.refresh();
  }

  /** On the first control that is in sight. */
  focus(): void {
    this.element.find("button, select").filter(":visible:enabled")[0]?.focus();
  }

  private showSafeValues(busId: string, station: Station): void {
    RED.sidebar.show("dcon");
    this.picker.val(busId);
    this.show();
    this.view?.showSafeValues(station);
  }

  private refresh(): void {
    const buses = may("read") ? deployedBuses() : [];
    const current = this.view?.api.id;
    this.picker.empty().append(buses.map(([id, label]) => new Option(label, id, false, id === current)));
    this.bar.toggle(buses.length > 0);
    this.why.text(say(!may("read") ? "notAllowed" : hasBus() ? "notDeployed" : "noBus"));
    const awaitsDeploy = hasBus() && RED.nodes.dirty();
    this.add.toggle(may("read") && RED.user.hasPermission("flows.write") && !awaitsDeploy);
    this.empty.toggle(buses.length === 0);
    this.show();
  }

  private show(): void {
    const id = this.picker.val() as string | null;
    this.edit.prop("disabled", !id || !RED.nodes.node(id));
    if (this.view?.api.id === id && this.view.writable === may("write")) return this.view.refresh();
    this.view?.dispose();
    this.view = id ? new BusView(new BusApi(id), may("write")) : undefined;
    if (this.view) this.element.append(this.view.element);
  }
}
