import type { Configured, ModuleSettings } from "../../contract";
import { initGuide } from "../advice";
import type { Subject } from "../subject";
import { box, button, hint, Notice, say, span, timeNow } from "../ui";
import { settingsForm } from "./form";
import { outcomeOf } from "./outcome";
import { service } from "./service";
import { storedValues } from "./stored";

interface SettingsView {
  readonly element: JQuery;
  showSafeValues(): Promise<void>;
  dispose(): void;
}

/** A module's settings, read when the view is made, and the guides that go with them. */
export function settingsView(subject: Subject, configured: (result: Configured) => void): SettingsView {
  const { model, station, bus, ask } = subject;
  const notice = new Notice();
  const holder = box("");
  const readAgain = (): JQuery => button(say("settings.again"), load, "refresh").addClass("dcon-read-again");
  const isSaving = (): boolean => holder.children("fieldset").prop("disabled") === true;

  function show(settings: ModuleSettings): void {
    const saved = (result: Configured): void => {
      show({ ...settings, description: result.description });
      const { text, kind } = outcomeOf(result);
      notice.show(text, kind);
      if (result.unconfirmed.length > 0) holder.find(".dcon-read-at").remove();
      configured(result);
    };
    const form = settingsForm(subject, settings, notice, saved);
    form.children(".dcon-buttons").append(readAgain(), span("dcon-hint dcon-read-at", say("viewer.readAt", { time: timeNow() })));
    holder.empty().append(form);
  }

  async function load(): Promise<void> {
    holder.empty().append(hint(say("settings.reading")));
    await notice.attempt($(), async () => show(await ask("settings")));
    if (holder.children().is("fieldset")) return;
    holder.empty().append(box("dcon-buttons").append(readAgain()));
  }

  const loaded = load();
  const stored = model && storedValues({ ...subject, model }, isSaving);
  const element = box("dcon-settings").append(
    holder,
    notice.element,
    bus.simulated ? hint(say("settings.simulated")) : [],
    station.protocol === "dcon" ? initGuide() : [],
    stored?.element ?? [],
    model ? service({ ...subject, model }) : [],
  );

  async function showSafeValues(): Promise<void> {
    // Both change the height of the card. The buttons are at the end.
    await Promise.all([loaded, stored?.unfold()]);
    stored?.element[0]?.scrollIntoView({ block: "end" });
  }

  return { element, showSafeValues, dispose: () => stored?.dispose() };
}
