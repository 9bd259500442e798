import { showAddress } from "../../src/protocol/address";
import { translate } from "../../nodes/common/editor";
import { modelWidget } from "../../nodes/common/editor/controls/model";
import { Draft } from "../../nodes/common/editor/draft";
import { modelNamed, reasonForName } from "../../nodes/common/editor/known";
import type { Configured, ModuleCard } from "../contract";
import { addToFlow, restingValues } from "./add-to-flow";
import { lineOf } from "./bus-settings";
import { askOf, mustPinModel, type CardHost } from "./card-host";
import { channelPicker } from "./channel-picker";
import type { ChannelPicks } from "./channel-picks";
import { followingRow, withRowFollowing } from "./device/follow";
import { nameIn } from "./device/rows";
import { LiveView } from "./live/view";
import { outcomeOf } from "./settings/outcome";
import { settingsView } from "./settings/view";
import type { Identified, Subject } from "./subject";
import { box, button, Notice, row, say, span, toast } from "./ui";
import { Unit } from "./unit/unit";

const TABS = ["live", "settings", "points", "registers"] as const;
type Tab = (typeof TABS)[number];

interface View {
  readonly element: JQuery;
  showSafeValues?(): Promise<void>;
  dispose?(): void;
}

/** An open card: the choice of model and map, the view of one tab, and "Add to flow". */
export class CardBody {
  readonly element = box("dcon-card-body");
  private readonly tabs = span("button-group");
  private readonly add = button(say("add.button"), () => this.addNodes(), "plus").addClass("dcon-add");
  private readonly notice = new Notice();
  private readonly content = box("dcon-content");
  private readonly unit: Unit | undefined;
  private tab: Tab | undefined;
  private view: View | undefined;
  private picker: JQuery | undefined;
  private shown = "";

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    this.unit =
      module.protocol === "modbus" ? new Unit(host, module, () => this.turnTo(this.unit?.mapId ? "points" : undefined)) : undefined;
    for (const tab of TABS) {
      this.tabs.append(
        button(say(`tab.${tab}`), () => this.turnTo(tab))
          .addClass("toggle")
          .attr("data-tab", tab),
      );
    }
    // What it said of "Add to flow" may no longer hold.
    this.content.on("click", ".dcon-read", () => this.notice.clear());
    const buttons = box("dcon-buttons dcon-spread").append(this.tabs, this.add);
    this.element.append(this.modelPicker(), this.unit?.picker ?? [], buttons, this.notice.element, this.content);
    this.follow(module);
  }

  follow(module: ModuleCard): void {
    this.module = module;
    const { subject, unit } = this;
    this.element.toggleClass("dcon-identified", module.model !== null);
    this.add.prop("disabled", !subject?.model && !unit);
    if (!subject) return;
    unit?.follow(module);
    const tabs = this.tabsFor(subject);
    const tab = (this.tab =
      tabs.find((each) => each === this.tab) ?? (tabs.includes("live") ? "live" : unit?.mapId ? "points" : "registers"));
    unit?.picker.toggle(tabs.includes("points"));
    for (const each of TABS) {
      const element = this.tabs.children(`[data-tab=${each}]`);
      element.toggleClass("selected", each === tab).prop("hidden", !tabs.includes(each));
    }
    // A rename changes the detected model under the settings, which must stay to show the outcome.
    const showing = `${tab} ${{ live: subject.model?.title, settings: this.pick, points: unit?.revision, registers: "" }[tab]}`;
    if (showing === this.shown) return;
    this.shown = showing;
    this.closePicker();
    this.view?.dispose?.();
    this.view = this.viewOf(tab, subject);
    // The viewer is shown again later, and needs its handlers then.
    this.content.children(".dcon-viewer").detach();
    this.content.empty().append(this.view.element);
  }

  showSafeValues(): void {
    this.turnTo("settings");
    void this.view?.showSafeValues?.();
  }

  dispose(): void {
    this.view?.dispose?.();
    this.element.remove();
  }

  /** Without `tab`, to the one that suits the module. */
  private turnTo(tab: Tab | undefined): void {
    this.tab = tab;
    this.closePicker();
    this.notice.clear();
    this.follow(this.module);
  }

  private tabsFor({ model }: Subject): Tab[] {
    if (this.unit && !model) return ["points", "registers"];
    // Of the Modbus models only the M7244, which has no `modbus` layout, has settings that can be changed.
    const tabs: Tab[] = model?.modbus ? ["live"] : ["live", "settings"];
    return this.module.maps.length > 0 ? [...tabs, "points"] : tabs;
  }

  private viewOf(tab: Tab, subject: Subject): View {
    if (this.unit && tab === "points") return this.unit.pointsView(subject);
    if (this.unit && tab === "registers") return this.unit.registerViewer(subject);
    return tab === "live" ? new LiveView(subject) : settingsView(subject, (result) => this.configured(result));
  }

  private get pick(): string | undefined {
    return this.host.picks.get(this.module.id);
  }

  private get subject(): Subject | undefined {
    const { module, pick, host } = this;
    const model = modelNamed(pick ?? module.model);
    const { api, status } = host;
    const { protocol, address, line, readsOnce } = module;
    if (!status) return undefined;
    return {
      station: { protocol, address },
      model,
      name: nameIn(api.id, module),
      hasRow: followingRow(api.id, module) !== undefined,
      bus: { ...status, baudRate: line.baudRate, checksum: line.checksum ?? status.checksum, readsOnce },
      ask: withRowFollowing(host, module, askOf(host, module)),
    };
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
      if (model) this.host.picks.set(this.module.id, model.title);
      else this.host.picks.delete(this.module.id);
      this.follow(this.module);
    });
    return row(translate("label.model"), holder);
  }

  /** A model that the module's new name no longer tells is kept as a choice. The card is made anew for that, and for a new address. */
  private configured(result: Configured): void {
    const { station, description } = result;
    const { host, module, pick } = this;
    const isUntold = module.protocol === "dcon" && description.name !== null && !modelNamed(description.name);
    const kept = pick ?? (isUntold ? description.model : undefined) ?? undefined;
    if (kept) host.picks.set(module.id, kept);
    if (station.address === module.address && kept === pick) return;
    const { text, kind } = outcomeOf(result);
    toast(kind === "success" ? say("settings.savedAt", { address: showAddress(station.address) }) : text, kind);
    host.open(undefined);
    host.open(station);
  }

  private addNodes(): Promise<void> | undefined {
    const { subject, module, host } = this;
    const unit = this.tab === "points" || this.tab === "registers" ? this.unit : undefined;
    if (unit) {
      const known = { module, model: subject?.model, pinModel: true };
      return this.notice.attempt(this.add, async () => addToFlow(host, [{ ...known, reader: unit.reader(this.tab === "registers") }]));
    }
    if (this.picker) this.closePicker();
    else if (subject?.model) this.openPicker({ ...subject, model: subject.model });
    return undefined;
  }

  /** In the place of the tab's view, which would push it out of sight. */
  private openPicker(subject: Identified): void {
    const { model, bus } = subject;
    const add = (picks: ChannelPicks, control: JQuery): Promise<void> =>
      this.notice.attempt(control, async () => {
        const { host, module } = this;
        const line = lineOf(host.api.id, module, host.status ?? bus);
        const resting = picks["analog-write"]?.length ? await restingValues(subject, line) : undefined;
        await addToFlow(host, [{ module, model, pinModel: mustPinModel(host, module), picks, resting }]);
        this.closePicker();
      });
    this.picker = channelPicker(model, add, () => this.closePicker()).insertBefore(this.content.hide());
    this.add.attr("aria-expanded", "true");
    this.picker[0]?.scrollIntoView({ block: "nearest" });
  }

  private closePicker(): void {
    if (this.picker?.[0]?.contains(document.activeElement)) this.add.trigger("focus");
    this.picker?.remove();
    this.picker = undefined;
    this.content.show();
    this.add.attr("aria-expanded", null);
  }
}
