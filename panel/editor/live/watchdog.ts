import type { WatchdogStatus } from "../../../src/dialects/readings";
import { nameOf } from "../subject";
import { box, button, confirm, say, section, setText, span } from "../ui";
import type { Part, PartContext } from "./part";

function stateOf({ tripped, enabled }: WatchdogStatus): [state: string, colour: string] {
  if (tripped) return ["tripped", "red"];
  if (enabled === null) return ["notTripped", "grey"];
  return enabled ? ["armed", "green"] : ["disarmed", "grey"];
}

export function watchdogPart(context: PartContext): Part<WatchdogStatus> {
  const command = (action: "reset" | "disable"): JQuery => {
    const words = (key: string): string => say(`watchdog.${action}.${key}`, { module: nameOf(context) });
    const run = async (): Promise<unknown> =>
      (await confirm(words("question"), [words("consequence")], words("button"))) && context.act(() => context.ask("watchdog", { action }));
    return button(words("button"), run).addClass(`red-ui-button-small dcon-${action}`);
  };
  const [dot, text, reset, disable] = [span("dcon-dot"), span("dcon-grow"), command("reset"), command("disable")];
  return {
    element: section(say("watchdog.title"), box("dcon-inline").append(dot, text, reset, disable)).addClass("dcon-watchdog"),
    show(status) {
      const [state, colour] = status ? stateOf(status) : [];
      dot.attr("data-colour", colour ?? null);
      setText(text, status ? say(`watchdog.${state}`, { tripAfter: status.tripAfter }) : "–");
      reset.prop("disabled", !status?.tripped);
      disable.prop("disabled", !status || status.enabled === false);
    },
  };
}
