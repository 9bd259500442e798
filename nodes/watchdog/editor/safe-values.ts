import type { Answer, Stored } from "../../../panel/contract";
import { channelLabel } from "../../../src/catalog/labels";
import { readAddress, type Station } from "../../../src/protocol/address";
import { adminRequest, busPath, isDeployed } from "../../common/editor/admin";
import { isEnv, type Draft } from "../../common/editor/draft";
import { learnModules } from "../../common/editor/known";
import { RED, translate, translatorFor } from "../../common/editor/red";
import { showSafeValues } from "../../common/editor/show-safe-values";

/** So that an address is not asked for at each digit. */
const TYPING_MS = 500;

const t = translatorFor("dcon-watchdog");

interface Question {
  readonly bus: string;
  readonly station: Station;
  readonly model: string | undefined;
}

/** The module to ask, or why there is none. */
function questionOf(draft: Draft): Question | string {
  const bus = draft.text("bus");
  const address = readAddress(draft.get("address"));
  const model = draft.chosenModel;
  if (!RED.user.hasPermission("dcon.write")) return t("node.safe.notAllowed");
  if (!isDeployed(bus) || RED.nodes.node(bus)?.changed) return t("node.safe.notDeployed");
  if (address === undefined || isEnv(draft.get("model"))) return t("node.safe.noAddress");
  return { bus, station: { protocol: model?.protocol ?? "dcon", address }, model: model?.title };
}

async function ask({ bus, station, model }: Question): Promise<Stored | string> {
  const path = busPath(bus, `modules/${station.protocol}/${station.address}/stored-values`);
  const answer = await adminRequest<Answer<Stored>>("POST", `${path}?lang=${translate("panel.language")}`, { model }).catch(
    () => undefined,
  );
  // Asking may have found the model, which names the outputs.
  await learnModules(bus);
  if (answer && "value" in answer) return answer.value;
  return `${t("node.safe.unread")} ${answer?.error.message ?? translate("panel.noServer")}`;
}

function listOf({ safe, units }: Stored, { model }: Draft): JQuery[] {
  return (safe ?? []).map((value, channel) => {
    const label = model ? channelLabel(model, units ? "analogOut" : "outputs", channel) : translate("word.channel", { channel });
    const state = typeof value === "boolean" ? t(value ? "node.safe.on" : "node.safe.off") : `${value} ${units?.[channel] ?? ""}`;
    return $('<span class="dcon-safe-value">')
      .toggleClass("dcon-doubt", value === true)
      .text(`${label} ${state}`);
  });
}

/** Shows what the outputs go to in a trip, as the module on the deployed bus has it. It only reads. */
export function safeValues(form: JQuery): (draft: Draft) => void {
  const values = form.find(".dcon-safe-values");
  const way = form.find(".dcon-safe-way");
  const button = way.find("button");
  let asked = "";
  let timer: number | undefined;

  async function read(question: Question, draft: Draft): Promise<void> {
    const isWanted = (): boolean => asked === JSON.stringify(question) && $.contains(document.body, values[0] as HTMLElement);
    if (!isWanted()) return;
    const stored = await ask(question);
    if (!isWanted()) return;
    if (typeof stored === "string") return void values.text(stored);
    way.toggle(Boolean(stored.safe));
    if (!stored.safe) return void values.text(t("node.safe.none"));
    values.empty().append(listOf(stored, draft));
    button
      .show()
      .off("click")
      .on("click", () => {
        // The sidebar is out of reach while a dialog is open.
        RED.actions.invoke("core:confirm-edit-tray");
        showSafeValues(question.bus, question.station);
      });
  }

  return (draft) => {
    const question = questionOf(draft);
    if (JSON.stringify(question) === asked) return;
    asked = JSON.stringify(question);
    window.clearTimeout(timer);
    way.show();
    button.hide();
    values.text(typeof question === "string" ? question : t("node.safe.reading"));
    if (typeof question !== "string") timer = window.setTimeout(() => void read(question, draft), TYPING_MS);
  };
}
