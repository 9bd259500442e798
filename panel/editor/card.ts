import { showAddress } from "../../src/protocol/address";
import { contradicts, modelCalled, modelNamed } from "../../nodes/common/editor/known";
import type { BusStatus, ModuleCard } from "../contract";
import { CardBody } from "./card-body";
import type { CardHost } from "./card-host";
import { healthOf } from "./health";
import { OtherSettings } from "./other-settings";
import { box, icon, Notice, say, setText, span } from "./ui";
import { mapLabel } from "./unit/editor-maps";
import { mapOf } from "./unit/unit";

function remarkOn({ protocol, address, name }: ModuleCard, model: string | null): string {
  const [named, driven] = [modelCalled({ protocol, name }), modelNamed(model)];
  if (contradicts(named, driven)) return say("card.otherModel", { name: named.title, model: String(model) });
  return protocol === "dcon" && address === 0 ? say("card.atZero") : "";
}

/** One module. Only while it is open does it have a body, so closing it locks the outputs and ends its polling. */
export class Card {
  readonly element: JQuery;
  private readonly head = $('<button type="button" class="dcon-card-head" aria-expanded="false">');
  private readonly title = span("dcon-card-title");
  private readonly facts = span("dcon-card-facts");
  private readonly dot = span("dcon-dot");
  private readonly remark = new Notice();
  private readonly otherSettings: OtherSettings;
  private body: CardBody | undefined;

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    const address = `${module.protocol === "modbus" ? "Modbus " : ""}${showAddress(module.address)}`;
    this.head.append(icon("angle-right"), this.title, span("dcon-card-address", address), this.dot, this.facts);
    this.head.prop("disabled", !host.writable).on("click", () => host.open(this.body ? undefined : module));
    this.otherSettings = new OtherSettings(host, this.head);
    this.element = box("dcon-card").attr("data-station", `${module.protocol}-${module.address}`);
    this.element.append(this.head, this.remark.element, this.otherSettings.element);
  }

  show(module: ModuleCard, status: BusStatus): void {
    // What was unlocked, chosen or half typed was meant for the module that has left.
    if (module.id !== this.module.id) this.setOpen(false);
    this.module = module;
    const { name, firmware } = module;
    const model = this.host.picks.get(module.id) ?? module.model;
    const health = healthOf(module, status);
    const alias = name !== null && !model?.includes(name) ? `“${name}”` : "";
    const map = mapOf(this.host, module);
    setText(this.title, [model, alias].filter(Boolean).join(" ") || (map ? mapLabel(map) : say("card.unknownModel")));
    setText(this.facts, [health.text, firmware && say("card.firmware", { firmware })].filter(Boolean).join(" · "));
    this.dot.attr("data-colour", health.colour);
    this.remark.show(remarkOn(module, model), "warning");
    this.otherSettings.show(module, status);
    this.body?.follow(module);
  }

  setOpen(open: boolean): void {
    if (open === (this.body !== undefined)) return;
    this.head.attr("aria-expanded", String(open));
    this.body?.dispose();
    this.body = open ? new CardBody(this.host, this.module) : undefined;
    if (this.body) this.element.append(this.body.element);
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
    this.setOpen(false);
    this.element.remove();
  }
}
