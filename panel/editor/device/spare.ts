import type { Model } from "../../../src/catalog/types";
import type { Difference } from "../../../src/features/kept/compare";
import type { Verified } from "../../../src/features/kept/restore";
import { readAddress, showAddress } from "../../../src/protocol/address";
import { RED, translate } from "../../../nodes/common/editor";
import { deviceList } from "../../../nodes/common/editor/devices";
import { modelNamed } from "../../../nodes/common/editor/known";
import type { ModuleCard } from "../../contract";
import { describeLine } from "../bus-settings";
import { askOf, type CardHost } from "../card-host";
import { listModules } from "../subject";
import { box, button, confirm, hint, list, Notice, onEnter, row, say, setText, textInput } from "../ui";
import { nodesOn } from "./rows";
import { labelOf, showSetting } from "./words";

/** What the user must do about a difference that restoring has left. */
function stepFor(model: Model | undefined, { key, kept, found }: Difference): string {
  const values = { setting: labelOf(key), kept: showSetting(model, key, kept) };
  if (key === "model") return say("spare.left.model", values);
  if (found !== null && (key === "safe" || key === "powerOn")) return say("spare.left.stored", values);
  return say(found !== null && key === "type" && model?.analogOut ? "spare.left.range" : "spare.left.other", values);
}

/** Guides through giving a spare the address and the kept settings of a listed device. It sets no output. */
export class SpareGuide {
  readonly element = box("dcon-spare");
  private readonly from = textInput(say("spare.from")).attr("name", "from");
  private readonly candidates = hint("").addClass("dcon-candidates");
  private readonly restore = button(say("spare.restore"), () => this.ask(), "check").addClass("dcon-restore");
  private readonly notice = new Notice();
  private readonly left = box("dcon-left");
  /** The user has been told to set outputs, and so is to set them back. */
  private hasAskedForOutputs = false;

  constructor(
    private readonly host: CardHost,
    private module: ModuleCard,
    close: () => void,
  ) {
    const model = this.model?.title ?? say("spare.sameModel");
    const values = { model, settings: describeLine(module.line) };
    const steps = ["loads", host.status?.medium === "modbus-tcp" ? "fitAny" : "fit", "address"].map((step) => say(`spare.${step}`, values));
    const buttons = box("dcon-buttons").append(this.restore, button(say("spare.close"), close).addClass("dcon-close-spare"));
    onEnter(this.from.attr("placeholder", say("spare.here", { address: module.address })), () => this.restore[0]?.click());
    this.element.append(list("ol", steps), row(say("spare.from"), this.from), this.candidates, buttons, this.notice.element, this.left);
    this.follow(module);
  }

  get isBusy(): boolean {
    return this.restore.prop("disabled") === true;
  }

  follow(module: ModuleCard): void {
    const differsAgain = module.device?.mismatch && !this.module.device?.mismatch && this.notice.element.is("[data-kind=success]");
    this.module = module;
    const { api, status } = this.host;
    const isFree = (each: ModuleCard): boolean => each.scanned && !each.device?.fitted && nodesOn(api.id, each).length === 0;
    const found = (status?.modules ?? []).filter((each) => each.protocol === module.protocol && isFree(each));
    setText(this.candidates, found.length > 0 ? say("spare.found", { modules: listModules(found) }) : "");
    if (differsAgain) this.notice.clear();
  }

  private get model(): Model | undefined {
    return modelNamed(this.module.model);
  }

  private async ask(): Promise<void> {
    const { module, host } = this;
    const typed = String(this.from.val()).trim();
    const from = typed ? readAddress(typed) : module.address;
    if (from === undefined) return this.notice.show(translate("reason.address"));
    const moves = from !== module.address;
    const other = moves ? deviceList(RED.nodes.node(host.api.id)).at({ protocol: module.protocol, address: from }) : undefined;
    if (other?.fitted) return this.notice.show(say("spare.listed", { name: String(other.saved.name) }));
    const addresses = { from: showAddress(from), to: showAddress(module.address) };
    const consequences = [moves ? say("spare.moves", addresses) : [], say("spare.consequence")].flat();
    if (!(await confirm(say("spare.question", { module: listModules([module]) }), consequences, say("spare.restore")))) return;
    this.left.empty();
    await this.notice.attempt(this.restore, async () => {
      this.notice.show(say("settings.saving"), "working");
      this.show(await askOf(host, module)<Verified>("restore", moves ? { from } : {}));
    });
    // In a short sidebar the outcome lies below the fold. If the steps that are left do not fit, their start is shown.
    for (const part of [this.left, this.notice.element]) part[0]?.scrollIntoView({ block: "nearest" });
  }

  private show({ ok, differences }: Verified): void {
    this.from.val("");
    const done = this.module.device?.keep ? "spare.done" : "spare.nothingKept";
    if (ok) return this.notice.show([say(done), this.hasAskedForOutputs ? say("spare.setBack") : []].flat().join(" "), "success");
    this.hasAskedForOutputs ||= differences.some(({ key }) => key === "safe" || key === "powerOn");
    this.notice.show(say("spare.left.title"), "warning");
    this.left.append(
      list(
        "ul",
        differences.map((each) => stepFor(this.model, each)),
      ),
    );
  }
}
