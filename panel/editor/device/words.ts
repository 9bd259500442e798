// Kept settings as the user reads them.
import { channelLabels } from "../../../src/catalog/labels";
import type { Model } from "../../../src/catalog/types";
import type { Difference } from "../../../src/features/kept/compare";
import { translate } from "../../../nodes/common/editor";
import { showTypeCode } from "../settings/fields";
import { say } from "../ui";

const WORDED = ["counterEdge", "format", "ledControl", "remoteMode"];
const UNITS: Readonly<Record<string, string>> = { filter: " Hz", repeatInterval: " ms", pulseTimes: " ms" };

export function labelOf(key: string): string {
  if (key === "model") return translate("label.model");
  return say(key === "safe" || key === "powerOn" ? `device.${key}` : `settings.label.${key}`);
}

export const labelsOf = (keys: readonly string[]): string => keys.map(labelOf).join(say("comma"));

function showOne(model: Model | undefined, key: string, value: unknown): string {
  if (key === "type" || key === "channelTypes") return showTypeCode(model, String(value));
  return WORDED.includes(key) ? say(`settings.choice.${String(value)}`) : `${String(value)}${UNITS[key] ?? ""}`;
}

/** Of a value for each channel, only those channels are shown in which it differs from `other`. */
export function showSetting(model: Model | undefined, key: string, value: unknown, other?: unknown): string {
  if (value === null) return say(key === "model" ? "device.otherKind" : "device.lacking");
  if (!Array.isArray(value)) return showOne(model, key, value);
  const kind = key === "channelTypes" || key === "enabledChannels" ? "analogIn" : model?.analogOut ? "analogOut" : "outputs";
  const labels = model ? channelLabels(model, kind) : [];
  const channels = value.map((each: unknown, index) => ({ each, index, label: labels[index] ?? String(index) }));
  if (channels.every(({ each }) => typeof each === "boolean")) {
    const on = channels.filter(({ each }) => each).map(({ label }) => label);
    return on.length > 0 ? say("stored.on", { outputs: on.join(", ") }) : say("stored.allOff");
  }
  const isShown = (each: unknown, index: number): boolean =>
    !Array.isArray(other) || other.length !== value.length || other[index] !== each;
  return channels.flatMap(({ each, index, label }) => (isShown(each, index) ? `${label} ${showOne(model, key, each)}` : [])).join(", ");
}

export function differencesTable(model: Model | undefined, differences: readonly Difference[]): JQuery {
  const cell = (tag: "th" | "td", text: string): JQuery => $(`<${tag}>`).text(text);
  const rows = differences.map(({ key, kept, found }) =>
    $("<tr>")
      .attr("data-key", key)
      .append(cell("th", labelOf(key)), cell("td", showSetting(model, key, kept, found)), cell("td", showSetting(model, key, found, kept))),
  );
  const headings = $("<tr>").append(cell("td", ""), cell("th", say("device.kept")), cell("th", say("device.found")));
  return $("<table>").append($("<thead>").append(headings), $("<tbody>").append(rows));
}
