import { showAddress } from "../../src/protocol/address";
import { contradicts, modelCalled, modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import { CardBody } from "./card-body";
import type { CardHost } from "./card-host";
import { nameIn } from "./device/rows";
import { DeviceView } from "./device/view";
import { healthOf } from "./health";
import { OtherSettings } from "./other-settings";
import { box, icon, Notice, say, setText, span } from "./ui";
import { mapLabel } from "./unit/editor-maps";
import { mapOf } from "./unit/unit-map";

function remarkOn({ protocol, address, name }: ModuleCard, model: string | null): string {
  const [named, driven] = [modelCalled({ protocol, name }), modelNamed(model)];
  if (contradicts(named, driven)) return say("card.otherModel", { name: named.title, model: String(model) });
  return protocol === "dcon" && address === 0 ? say("card.atZero") : "";
}

/** Nothing is sent to a device that is not fitted, or whose row is wrong. */
const takesRequests = ({ device }: ModuleCard): boolean => !device || (device.fitted && !device.problem);

/** One module. Only while it is open does it have a body, so closing it locks the outputs and ends its polling. */
export class Card {
  readonly element: JQuery;
  private readonly head = $('<button type="button" class="dcon-card-head" aria-expanded="false">');
  private readonly title = span("");
  private readonly subtitle = span("dcon-card-model");
  private readonly facts = span("dcon-card-facts");
  private readonly dot = span("dcon-dot");
  private readonly remark = new Notice();
  private readonly otherSettings: OtherSettings;
  private readonly device: DeviceView;
  private body: CardBody | undefined;

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    const address = `${module.protocol === "modbus" ? "Modbus " : ""}${showAddress(module.address)}`;
    const title = span("dcon-card-title").append(this.title, " ", this.subtitle);
    this.head.append(icon("angle-right"), title, span("dcon-card-address", address), this.dot, this.facts);
    this.head.on("click", () => host.open(this.body ? undefined : module));
    this.otherSettings = new OtherSettings(host, module, this.head);
    this.device = new DeviceView(host, module);
    this.element = box("dcon-card").attr("data-station", `${module.protocol}-${module.address}`);
    this.element.append(this.head, this.remark.element, this.otherSettings.element, this.device.element);
  }

  show(module: ModuleCard, status: BusStatus): void {
    // What was unlocked, chosen or half typed was meant for the module that has left.
    if (module.id !== this.module.id) this.setBody(false);
    this.module = module;
    const { name, firmware } = module;
    const model = this.host.picks.get(module.id) ?? module.model;
    const health = healthOf(module, status);
    const alias = name !== null && !model?.includes(name) ? `“${name}”` : "";
    const map = mapOf(this.host, module);
    const kind = [model, alias].filter(Boolean).join(" ") || (map && mapLabel(map));
    const listedAs = nameIn(this.host.api.id, module);
    setText(this.title, listedAs ?? (kind || say("card.unknownModel")));
    setText(this.subtitle, (listedAs && kind) || "");
    this.head.prop("disabled", !this.host.writable || !takesRequests(module));
    const facts = [health.text, firmware && say("card.firmware", { firmware })].filter(Boolean).join(" · ");
    setText(this.facts, facts).attr("title", facts);
    this.dot.attr("data-colour", health.colour);
    this.remark.show(remarkOn(module, model), "warning");
    this.otherSettings.show(module, status);
    this.body?.follow(module);
  }

  setOpen(wanted: boolean): void {
    const open = wanted && takesRequests(this.module);
    this.setBody(open);
    this.device.show(this.module, open);
  }

  /** Scrolls no further than it takes to show the open card whole, or else from its head down. */
  reveal(): void {
    const [card, view] = [this.element[0], this.element.closest(".dcon-body")[0]];
    if (card && view) card.scrollIntoView({ block: card.offsetHeight > view.clientHeight ? "start" : "nearest" });
  }

  showSafeValues(): void {
    this.body?.showSafeValues();
    this.reveal();
  }

  dispose(): void {
    this.setBody(false);
    this.device.dispose();
    this.element.remove();
  }

  private setBody(open: boolean): void {
    if (open === (this.body !== undefined)) return;
    this.head.attr("aria-expanded", String(open));
    this.body?.dispose();
    this.body = open ? new CardBody(this.host, this.module) : undefined;
    if (this.body) this.element.append(this.body.element);
  }
}
