import type { BusStatus, ModuleCard } from "../contract";
import { suits, type LineSettings } from "../line-settings";
import { askedWith, changeBus, describeLine, editedSettings, lostBy, otherSettingsOf, rowSettings } from "./bus-settings";
import type { CardHost } from "./card-host";
import { changeRow, rowOf } from "./device/rows";
import { listModules } from "./subject";
import { box, button, confirm, Notice, say, span } from "./ui";

/** On the card of a module that was found on other settings than the bus has: which, and a button to give them to its row, or else to the bus. */
export class OtherSettings {
  readonly element = box("dcon-other-settings");
  private readonly offers = box("");
  private readonly refusal = new Notice();
  private shown = "[]";

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
    /** Takes the focus when a button goes. */
    private readonly head: JQuery,
  ) {
    this.element.append(this.offers, this.refusal.element);
  }

  show(module: ModuleCard, status: BusStatus): void {
    this.module = module;
    const busId = this.host.api.id;
    const edited = editedSettings(busId, status);
    const wordsFor = (settings: LineSettings): string => {
      if (!suits(settings, askedWith(busId, module, edited))) return module.finding === "assumed" ? "card.assumed" : "card.elsewhere";
      return suits(settings, edited) ? "use.taken" : "use.takenByRow";
    };
    const offers = otherSettingsOf(module).map((settings) => ({ settings, words: wordsFor(settings) }));
    if (JSON.stringify(offers) === this.shown) return;
    this.shown = JSON.stringify(offers);
    this.refusal.clear();
    if (this.offers[0]?.contains(document.activeElement)) this.head.trigger("focus");
    this.offers.empty().append(offers.map(({ settings, words }) => this.offer(settings, words)));
  }

  private offer(settings: LineSettings, words: string): JQuery {
    const taken = words.startsWith("use.");
    const text = span("", say(words, { settings: describeLine(settings) }));
    const use = button(say("use.button"), () => this.refusal.attempt($(), () => this.use(settings)));
    return box("dcon-notice dcon-offer")
      .attr("data-kind", taken ? "working" : "warning")
      .append(text, taken || !this.host.writable ? [] : use.addClass("red-ui-button-small dcon-use"));
  }

  private async use(settings: LineSettings): Promise<void> {
    const { api, status } = this.host;
    if (!status) return;
    const [row, own] = [rowOf(api.id, this.module), rowSettings(api.id, settings, status)];
    if (row && own) return void changeRow(api.id, row, own);
    const edited = editedSettings(api.id, status);
    if (suits(settings, edited)) return;
    const next = { baudRate: settings.baudRate, checksum: settings.checksum ?? edited.checksum };
    const lost = lostBy(api.id, next, status);
    const consequences = [say("use.loses", { modules: listModules(lost) }), say("use.instead")];
    if (lost.length > 0 && !(await confirm(say("use.question", { settings: describeLine(next) }), consequences, say("use.button")))) return;
    changeBus(api.id, editedSettings(api.id, status), next);
  }
}
