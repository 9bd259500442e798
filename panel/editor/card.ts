import { showAddress, stationKey } from "../../src/protocol/address";
import { contradicts, modelCalled, modelNamed } from "../../nodes/common/editor/known";
import type { ModuleCard } from "../contract";
import { showChecksum } from "./advice";
import { CardBody } from "./card-body";
import type { CardHost } from "./card-host";
import { box, icon, Notice, say, setText, span } from "./ui";
import { mapLabel } from "./unit/editor-maps";
import { mapOf } from "./unit/unit";

function healthOf({ state, scanned, statistics }: ModuleCard): { colour: string; text: string } {
  if (state === "unknown") return scanned ? { colour: "blue", text: say("health.found") } : { colour: "grey", text: say("health.unknown") };
  const { roundTripMs = null, timeouts = 0, checksumErrors = 0 } = statistics ?? {};
  const facts = [
    say(`health.${state}`),
    state === "online" && roundTripMs !== null && `${Math.round(roundTripMs)} ms`,
    timeouts > 0 && say("health.timeouts", { timeouts }),
    checksumErrors > 0 && say("health.checksumErrors", { checksumErrors }),
  ];
  return { colour: state === "online" ? "green" : "red", text: facts.filter(Boolean).join(" · ") };
}

function remarkOn({ protocol, address, elsewhere, name }: ModuleCard, model: string | null): string {
  const [named, driven] = [modelCalled({ protocol, name }), modelNamed(model)];
  if (contradicts(named, driven)) return say("card.otherModel", { name: named.title, model: String(model) });
  if (protocol === "dcon" && address === 0) return say("card.atZero");
  const settings = elsewhere.map(({ baudRate, checksum }) =>
    checksum === null ? say("card.rate", { baudRate }) : say("card.rateAndChecksum", { baudRate, checksum: showChecksum(checksum) }),
  );
  return settings.length > 0 ? say("card.elsewhere", { settings: settings.join("; ") }) : "";
}

/** One module. Only while it is open does it have a body, so closing it locks the outputs and ends its polling. */
export class Card {
  readonly element: JQuery;
  private readonly head = $('<button type="button" class="dcon-card-head" aria-expanded="false">');
  private readonly title = span("dcon-card-title");
  private readonly facts = span("dcon-card-facts");
  private readonly dot = span("dcon-dot");
  private readonly remark = new Notice();
  private body: CardBody | undefined;

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
  ) {
    const address = `${module.protocol === "modbus" ? "Modbus " : ""}${showAddress(module.address)}`;
    this.head.append(icon("angle-right"), this.title, span("dcon-card-address", address), this.dot, this.facts);
    this.head.prop("disabled", !host.writable).on("click", () => {
      host.open(this.body ? undefined : module);
      this.element[0]?.scrollIntoView({ block: "nearest" });
    });
    this.element = box("dcon-card").attr("data-station", `${module.protocol}-${module.address}`).append(this.head, this.remark.element);
  }

  show(module: ModuleCard): void {
    this.module = module;
    const { name, firmware } = module;
    const model = this.host.picks.get(stationKey(module)) ?? module.model;
    const health = healthOf(module);
    const alias = name !== null && !model?.includes(name) ? `“${name}”` : "";
    const map = mapOf(this.host, module);
    setText(this.title, [model, alias].filter(Boolean).join(" ") || (map ? mapLabel(map) : say("card.unknownModel")));
    setText(this.facts, [health.text, firmware && say("card.firmware", { firmware })].filter(Boolean).join(" · "));
    this.dot.attr("data-colour", health.colour);
    this.remark.show(remarkOn(module, model), "warning");
    this.body?.follow(module);
  }

  setOpen(open: boolean): void {
    if (open === (this.body !== undefined)) return;
    this.head.attr("aria-expanded", String(open));
    this.body?.dispose();
    this.body = open ? new CardBody(this.host, this.module) : undefined;
    if (this.body) this.element.append(this.body.element);
  }

  dispose(): void {
    this.setOpen(false);
    this.element.remove();
  }
}
