// For the parts of a dialog that show what the module on the deployed bus says. They only read.
import type { Answer } from "../../../panel/contract";
import type { Station } from "../../../src/protocol/address";
import { adminRequest, busPath, isDeployed } from "./admin";
import { isEnv, type Draft } from "./draft";
import { learnModules } from "./known";
import { RED, translate } from "./red";

/** So that an address is not asked for at each digit. */
const TYPING_MS = 500;

/** The module that a dialog names. */
export interface Question {
  readonly bus: string;
  readonly station: Station;
  readonly model: string | undefined;
}

/** What is known so far. Without a `value`, `text` says why there is none. */
export type Reply<T> = { readonly value: T; readonly question: Question } | { readonly value?: undefined; readonly text: string };

/** The module to ask, or why there is none. */
function questionOf(draft: Draft): Question | string {
  const bus = draft.text("bus");
  const { station, chosenModel } = draft;
  if (!RED.user.hasPermission("dcon.write")) return translate("ask.notAllowed");
  if (!isDeployed(bus) || RED.nodes.node(bus)?.changed) return translate("ask.notDeployed");
  if (!station || isEnv(draft.get("model"))) return translate("ask.noAddress");
  return { bus, station, model: chosenModel?.title };
}

export function unread(problem?: { readonly message: string }): string {
  return `${translate("ask.unread")} ${problem?.message ?? translate("panel.noServer")}`;
}

async function ask<T>(question: Question, route: string, body: object): Promise<Reply<T>> {
  const { bus, station, model } = question;
  const path = `${busPath(bus, `modules/${station.protocol}/${station.address}/${route}`)}?lang=${translate("panel.language")}`;
  const answer = await adminRequest<Answer<T>>("POST", path, { ...body, model }).catch(() => undefined);
  // Asking may have found the model, which names the channels.
  await learnModules(bus);
  return answer && "value" in answer ? { value: answer.value, question } : { text: unread(answer?.error) };
}

/**
 * Gives the function with which `element` follows the dialog's fields. The module's admin `route` is asked whenever they name
 * another module, and `show` is called for each edit and each answer.
 */
export function followModule<T>(
  element: JQuery,
  route: string,
  body: object,
  show: (reply: Reply<T>, draft: Draft) => void,
): (draft: Draft) => void {
  let asked = "";
  let timer: number | undefined;
  let reply: Reply<T> = { text: "" };
  let latest: Draft;

  async function read(question: Question): Promise<void> {
    const isWanted = (): boolean => asked === JSON.stringify(question) && $.contains(document.body, element[0] as HTMLElement);
    if (!isWanted()) return;
    const answer = await ask<T>(question, route, body);
    if (isWanted()) show((reply = answer), latest);
  }

  return (draft) => {
    const question = questionOf((latest = draft));
    if (JSON.stringify(question) !== asked) {
      asked = JSON.stringify(question);
      window.clearTimeout(timer);
      reply = { text: typeof question === "string" ? question : translate("ask.reading") };
      if (typeof question !== "string") timer = window.setTimeout(() => void read(question), TYPING_MS);
    }
    show(reply, draft);
  };
}
