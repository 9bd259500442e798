import { channelLabel } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import { same, type SettingKey } from "../../../src/dialects/settings";
import { readAddress, showAddress } from "../../../src/protocol/address";
import { translate } from "../../../nodes/common/editor";
import { modelNamed } from "../../../nodes/common/editor/known";
import type { Configured, ModuleSettings } from "../../contract";
import { Refusal } from "../api";
import { nameOf, type Subject } from "../subject";
import { box, button, confirm, hint, row, say, toast, type Notice } from "../ui";
import { FIELDS } from "./fields";

type Changes = Partial<Record<SettingKey, unknown>>;

/** What can go wrong with each change, by its key under `settings.risk`. */
function riskOf(key: string, model: Model | undefined): string | undefined {
  if (["address", "name", "commWatchdog", "pulseTimes"].includes(key)) return key;
  if (key === "baudRate" || key === "checksum") return model?.protocol === "modbus" ? "modbusLine" : "line";
  if (key === "remoteMode" || key === "remoteTarget") return "remote";
  if (model?.analogOut && (key === "type" || key === "format")) return "output";
  if (key === "format") return key;
  return ["type", "channelTypes", "enabledChannels", "cjcOffset"].includes(key) ? "input" : undefined;
}

function confirmed(subject: Subject, model: Model | undefined, changes: Changes): Promise<boolean> {
  const risks = new Set(Object.keys(changes).flatMap((key) => riskOf(key, model) ?? []));
  if (risks.size === 0) return Promise.resolve(true);
  if (risks.has("address") && subject.bus.simulated && !subject.hasRow) risks.add("simulatedAddress");
  if (subject.hasRow && ["address", "line", "modbusLine"].some((risk) => risks.has(risk))) risks.add("row");
  const address = readAddress(changes.address);
  const values = { address: address === undefined ? String(changes.address) : showAddress(address) };
  const consequences = [...risks].map((risk) => say(`settings.risk.${risk}`, values));
  return confirm(say("settings.question", { module: nameOf(subject) }), consequences, say("settings.save"));
}

/** An error about a value begins with its key, which the form does not show. */
function withLabels(message: string, model: Model | undefined): string {
  return message.replace(/^(?:msg\.payload\.)?(\w+)(?:\[(\d+)\])?(?= )/, (whole, key: string, index?: string) => {
    if (!(key in FIELDS)) return whole;
    const kind = key === "pulseTimes" ? "outputs" : "analogIn";
    return say(`settings.label.${key}`) + (index && model ? ` ${channelLabel(model, kind, Number(index))}` : "");
  });
}

/** Sends only the settings that the user has changed. */
export function settingsForm(subject: Subject, settings: ModuleSettings, notice: Notice, saved: (result: Configured) => void): JQuery {
  const { description, keys, baudRates } = settings;
  const model = modelNamed(description.model);
  // In INIT mode every change stores an address. Where the module hides its own, the user must give one.
  const atZero = subject.station.protocol === "dcon" && subject.station.address === 0;
  const values: Changes = { ...description, ...(atZero && description.address === 0 && { address: "" }) };

  const fields = (Object.keys(FIELDS) as SettingKey[])
    .filter((key) => keys.includes(key))
    .map((key) => {
      const label = say(`settings.label.${key}`);
      const field = FIELDS[key](values[key], { label, model, baudRates });
      return { key, read: field.read, untouched: field.read(), element: row(label, field.element).attr("data-key", key) };
    });
  const edited = (): typeof fields => fields.filter(({ read, untouched }) => !same(read(), untouched));

  const save = async (): Promise<void> => {
    const sent = fields.filter((field) => edited().includes(field) || (atZero && field.key === "address"));
    const changes: Changes = Object.fromEntries(sent.map(({ key, read }) => [key, read()]));
    if ("address" in changes && readAddress(changes.address) === undefined) return notice.show(translate("reason.address"));
    if (!(await confirmed(subject, model, changes))) return;
    await notice.attempt(element, async () => {
      notice.show(say("settings.saving"), "working");
      const result = await subject.ask<Configured>("configure", { changes }).catch((error: Error) => {
        const message = withLabels(error instanceof Refusal ? error.problem.message : error.message, model);
        // The card may have gone meanwhile, with the module.
        if (!element[0]?.isConnected) toast(message, "error");
        // Without its code, so that it stays in sight when a lost link returns.
        throw new Error(message);
      });
      saved(result);
    });
  };
  const saveButton = button(say("settings.save"), save, "check").addClass("dcon-save").prop("disabled", true);
  const element = $('<fieldset class="dcon-settings-form">').append(
    fields.map((field) => field.element),
    keys.includes("cjcOffset") ? hint(say("settings.cjcNote")) : [],
    box("dcon-buttons").append(saveButton),
  );
  return element.on("input change", () => {
    const changed = edited();
    if (notice.element.is("[data-kind=success]")) notice.clear();
    for (const field of fields) field.element.toggleClass("dcon-changed", changed.includes(field));
    saveButton.prop("disabled", changed.length === 0);
  });
}
