import { showAddress, stationKey } from "../../src/protocol/address";
import { translate } from "../../nodes/common/editor";
import { modelWidget } from "../../nodes/common/editor/controls/model";
import { Draft } from "../../nodes/common/editor/draft";
import { modelNamed, reasonForName } from "../../nodes/common/editor/known";
import type { Configured, ModuleCard } from "../contract";
import { addToFlow } from "./add-to-flow";
import type { CardHost } from "./card-host";
import { LiveView } from "./live/view";
import { settingsView } from "./settings/view";
import type { Subject } from "./subject";
import { box, button, hint, Notice, row, say, span, toast } from "./ui";

const TABS = ["live", "settings"] as const;

/** An open card: the choice of model, the live view or the settings, and "Add to flow". */
export class CardBody {
  readonly element = box("dcon-card-body");
  private readonly tabs = span("button-group");
  private readonly add = button(say("add.button"), () => this.addNodes(), "plus").addClass("dcon-add");
  private readonly notice = new Notice();
  private readonly content = box("dcon-content");
  private tab: (typeof TABS)[number] = "live";
  private live: LiveView | undefined;
  private shown = "";

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    for (const tab of TABS) {
      const choose = (): void => {
        this.tab = tab;
        this.follow(this.module);
      };
      this.tabs.append(
        button(say(`tab.${tab}`), choose)
          .addClass("toggle")
          .attr("data-tab", tab),
      );
    }
    const buttons = box("dcon-buttons dcon-spread").append(this.tabs, this.add);
    this.element.append(this.modelPicker(), buttons, this.notice.element, this.content);
    this.follow(module);
  }

  follow(module: ModuleCard): void {
    this.module = module;
    const { subject } = this;
    // Of the Modbus models only the M7244, which has no such map, has settings that can be changed.
    const hasSettings = subject?.model?.modbus === undefined;
    if (!hasSettings) this.tab = "live";
    this.tabs.children("[data-tab=settings]").toggle(hasSettings);
    // A rename changes the detected model under the settings, which must stay to show the outcome.
    const showing = `${this.tab} ${this.tab === "live" ? subject?.model?.title : this.pick}`;
    this.add.prop("disabled", !subject?.model && module.protocol === "dcon");
    if (!subject || showing === this.shown) return;
    this.shown = showing;
    this.tabs.children().each((_, tab) => void $(tab).toggleClass("selected", tab.dataset.tab === this.tab));
    this.live?.dispose();
    const isReachable = subject.model !== undefined || module.protocol === "dcon";
    this.live = isReachable && this.tab === "live" ? new LiveView(subject) : undefined;
    const other = (): JQuery => (isReachable ? settingsView(subject, (result) => this.configured(result)) : hint(say("card.plainModbus")));
    this.content.empty().append(this.live?.element ?? other());
  }

  dispose(): void {
    this.live?.dispose();
    this.element.remove();
  }

  private get pick(): string | undefined {
    return this.host.picks.get(stationKey(this.module));
  }

  private get subject(): Subject | undefined {
    const { module, pick, host } = this;
    const model = modelNamed(pick ?? module.model);
    const ask = host.api.module(module, module.protocol === "modbus" ? model?.title : pick);
    return host.status && { station: { protocol: module.protocol, address: module.address }, model, bus: host.status, ask };
  }

  private modelPicker(): JQuery {
    const select = $("<select>").attr("aria-label", translate("label.model"));
    const holder = box("dcon-model").append(select);
    const auto = [{ value: "auto", label: translate("choice.auto") }];
    const widget = modelWidget(
      select,
      this.pick ?? "auto",
      ({ protocol }) => protocol === this.module.protocol,
      () => auto,
    );
    const update = (): void => widget.update?.(new Draft("", {}, {}));
    update();
    // The last choice is an environment variable, which a request cannot use.
    select.children("option").last().remove();
    holder.on("change", () => {
      update();
      const model = modelNamed(widget.read());
      this.notice.show(model || widget.read() === "auto" ? "" : translate(`reason.${reasonForName(widget.read())}`), "warning");
      if (model) this.host.picks.set(stationKey(this.module), model.title);
      else this.host.picks.delete(stationKey(this.module));
      this.follow(this.module);
    });
    return row(translate("label.model"), holder);
  }

  /** A model that was chosen goes with the module to its new address. One that its new name no longer tells is kept as a choice. */
  private configured({ station, description, restartRequired }: Configured): void {
    const { host, module, pick } = this;
    const isUntold = module.protocol === "dcon" && description.name !== null && !modelNamed(description.name);
    const kept = pick ?? (isUntold ? description.model : undefined);
    host.picks.delete(stationKey(module));
    if (kept) host.picks.set(stationKey(station), kept);
    if (station.address === module.address && kept === pick) return;
    if (restartRequired) toast(say("settings.restart"), "warning");
    else toast(say("settings.savedAt", { address: showAddress(station.address) }), "success");
    host.open(undefined);
    host.open(station);
  }

  private addNodes(): Promise<void> {
    const { subject, module, pick, host } = this;
    const needsModel = pick !== undefined || module.protocol === "modbus" || modelNamed(module.name)?.title !== subject?.model?.title;
    return this.notice.attempt(this.add, async () => subject && addToFlow(host.api.id, subject, needsModel));
  }
}
