import { modelNamed } from "../../../nodes/common/editor/known";
import type { ModuleCard } from "../../contract";
import { askOf, type CardHost } from "../card-host";
import { Repeat } from "../repeat";
import { box, button, Notice, say } from "../ui";
import { inUsersWords } from "../wording";
import { keepSettings } from "./keep";
import { awaitsDeploy } from "./rows";
import { SpareGuide } from "./spare";
import { differencesTable } from "./words";

const CHECK_INTERVAL_MS = 5000;

/**
 * What a card shows of the device's row and its kept settings, and what the open card offers for them. It is no part of the card's
 * body, since that is made anew when a spare takes the device's place.
 */
export class DeviceView {
  readonly element = box("dcon-device");
  private readonly differences = box("dcon-notice dcon-differences").attr("data-kind", "error");
  private readonly state = new Notice();
  private readonly keep = button(say("device.keep.button"), () => this.keepThese()).addClass("red-ui-button-small dcon-keep");
  private readonly replace = button(say("spare.button"), () => this.setGuide(!this.guide)).addClass("red-ui-button-small dcon-replace");
  private readonly outcome = new Notice();
  private readonly actions = box("dcon-device-actions").append(box("dcon-buttons").append(this.keep, this.replace), this.outcome.element);
  private readonly check: Repeat;
  private guide: SpareGuide | undefined;
  private isOpen = false;
  private shown = "";

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    this.element.append(this.differences, this.state.element.addClass("dcon-row-state"), this.actions.hide());
    // The card's head says when the module is silent.
    this.check = new Repeat(
      this.actions,
      CHECK_INTERVAL_MS,
      () => this.verify(),
      () => undefined,
    );
  }

  show(module: ModuleCard, isOpen: boolean): void {
    const { device } = (this.module = module);
    if (!isOpen && this.isOpen && !this.guide?.isBusy) this.setGuide(false);
    if (!isOpen) this.outcome.clear();
    this.isOpen = isOpen;
    const hasSettings = module.protocol === "dcon" || modelNamed(this.host.picks.get(module.id) ?? module.model) !== undefined;
    this.actions.toggle(isOpen && hasSettings);
    this.replace.toggle(device !== null);
    this.guide?.follow(module);
    if (awaitsDeploy(this.host.api.id, module)) this.state.show(say("device.deploy"), "working");
    else this.state.show(device?.problem ? inUsersWords(device.problem) : "");
    this.showDifferences(module);
  }

  dispose(): void {
    this.check.stop();
  }

  /** Flows check a device only when they use it. The outcome comes with the bus's status. */
  private async verify(): Promise<void> {
    if (this.module.device?.keep && !this.guide?.isBusy) await askOf(this.host, this.module)("verify");
  }

  private showDifferences({ device, model }: ModuleCard): void {
    const differences = device?.differences ?? [];
    const shown = JSON.stringify([differences, model]);
    if (shown === this.shown) return;
    this.shown = shown;
    this.differences.empty();
    if (differences.length > 0)
      this.differences.append(box("").text(say("device.differs")), differencesTable(modelNamed(model), differences));
  }

  private setGuide(isShown: boolean): void {
    if (this.guide?.element[0]?.contains(document.activeElement)) this.replace.trigger("focus");
    this.guide?.element.remove();
    this.guide = isShown ? new SpareGuide(this.host, this.module, () => this.setGuide(false)) : undefined;
    this.replace.attr("aria-expanded", String(isShown));
    this.guide?.element.appendTo(this.actions)[0]?.scrollIntoView({ block: "nearest" });
  }

  private keepThese(): Promise<void> {
    return this.outcome.attempt(this.keep, async () => this.outcome.show(await keepSettings(this.host, this.module), "success"));
  }
}
