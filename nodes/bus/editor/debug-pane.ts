import { RED } from "../../common/editor/red";

interface Shown {
  readonly message: { readonly type?: string; readonly level?: number };
  readonly element: JQuery | HTMLElement;
  readonly payload: unknown;
}

const HOOK = "debugPostProcessMessage.dcon";

function unfold({ message, element, payload }: Shown): void {
  if (!message.type?.startsWith("dcon-") || message.level === undefined || typeof payload !== "string") return;
  const row = $(element).find(".red-ui-debug-msg-payload .red-ui-debug-msg-row");
  row.off("click").removeClass("red-ui-debug-msg-expandable").find(".red-ui-debug-msg-object-handle").remove();
  row.find(".red-ui-debug-msg-type-string").text(payload).css("word-break", "normal");
}

/** From 4.1 on, the debug pane folds a text after 80 characters. In our errors and warnings, that is where the advice starts. */
export function unfoldErrors(): void {
  const { hooks } = RED as unknown as { hooks: { add(name: string, hook: typeof unfold): void; remove(name: string): void } };
  // Installing the package again from the palette runs this a second time.
  hooks.remove(HOOK);
  hooks.add(HOOK, unfold);
}
