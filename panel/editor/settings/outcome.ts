import type { Configured } from "../../contract";
import { say } from "../ui";

/** What to say of a change. It is a success only as far as it was read back. */
export function outcomeOf({ station, restartRequired, unconfirmed }: Configured): { text: string; kind: "success" | "warning" } {
  if (unconfirmed.includes("baudRate")) return { text: say("settings.silentSince"), kind: "warning" };
  const settings = unconfirmed.map((key) => say(`settings.label.${key}`)).join(say("comma"));
  const cautions = [restartRequired && say(`settings.restart.${station.protocol}`), settings && say("settings.unconfirmed", { settings })];
  const text = cautions.filter(Boolean).join(" ");
  return text ? { text, kind: "warning" } : { text: say("settings.saved"), kind: "success" };
}
