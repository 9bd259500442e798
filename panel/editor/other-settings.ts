import type { BusStatus, ModuleCard } from "../contract";
import { suits, type LineSettings } from "../line-settings";
import { showChecksum } from "./advice";
import { changeBus, editedSettings, lostBy, otherSettingsOf } from "./bus-settings";
import type { CardHost } from "./card-host";
import { listModules } from "./subject";
import { box, button, confirm, Notice, say, span } from "./ui";

const describe = ({ baudRate, checksum }: LineSettings): string =>
  checksum === null ? say("card.rate", { baudRate }) : say("card.rateAndChecksum", { baudRate, checksum: showChecksum(checksum) });

/** On the card of a module that was found on other settings than the bus has: which, and a button to give them to the bus. */
export class OtherSettings {
  readonly element = box("dcon-other-settings");
  private readonly offers = box("");
  private readonly refusal = new Notice();
  private shown = "[]";

  constructor(
    private readonly host: CardHost,
    /** Takes the focus when a button goes. */
    private readonly head: JQuery,
  ) {
    this.element.append(this.offers, this.refusal.element);
  }

  show(module: ModuleCard, status: BusStatus): void {
    const edited = editedSettings(this.host.api.id, status);
    const assumed = module.finding === "assumed";
    const offers = otherSettingsOf(module).map((settings) => ({ settings, taken: suits(settings, edited), assumed }));
    if (JSON.stringify(offers) === this.shown) return;
    this.shown = JSON.stringify(offers);
    this.refusal.clear();
    if (this.offers[0]?.contains(document.activeElement)) this.head.trigger("focus");
    this.offers.empty().append(offers.map(({ settings, taken }) => this.offer(settings, taken, assumed)));
  }

  private offer(settings: LineSettings, taken: boolean, assumed: boolean): JQuery {
    const text = span("", say(taken ? "use.taken" : assumed ? "card.assumed" : "card.elsewhere", { settings: describe(settings) }));
    const use = button(say("use.button"), () => this.refusal.attempt($(), () => this.use(settings)));
    return box("dcon-notice dcon-offer")
      .attr("data-kind", taken ? "working" : "warning")
      .append(text, taken || !this.host.writable ? [] : use.addClass("red-ui-button-small dcon-use"));
  }

  private async use(settings: LineSettings): Promise<void> {
    const { api, status } = this.host;
    if (!status) return;
    const edited = editedSettings(api.id, status);
    if (suits(settings, edited)) return;
    const next = { baudRate: settings.baudRate, checksum: settings.checksum ?? edited.checksum };
    const lost = lostBy(next, edited, status);
    const consequences = [say("use.loses", { modules: listModules(lost) }), say("use.instead")];
    if (lost.length > 0 && !(await confirm(say("use.question", { settings: describe(next) }), consequences, say("use.button")))) return;
    changeBus(api.id, editedSettings(api.id, status), next);
  }
}
