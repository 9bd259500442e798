// Rewrites the tables in docs/models.md from the catalog: npx tsx scripts/model-table.ts
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { channelLabels, labelsAssumed, type ChannelKind } from "../src/catalog/labels";
import { namesOf } from "../src/catalog/lookup";
import { MODBUS_MODES, MODELS } from "../src/catalog/models";
import type { Feature, Model, ModelRow, Vendor } from "../src/catalog/types";
import { VENDORS } from "../src/catalog/vendors";

export const PAGE = join(__dirname, "../docs/models.md");

const KINDS: readonly ChannelKind[] = ["inputs", "outputs", "analogIn", "analogOut", "counters"];
const SHOWN: Partial<Record<Feature, string>> = {
  counter: "counters",
  "event-counter": "counter",
  latch: "latches",
  "pulse-inputs": "pulse inputs",
  watchdog: "watchdog",
  alarm: "alarms",
  reports: "reports",
  remote: "remote control",
  "cold-junction": "cold junction",
  "channel-types": "a type for each channel",
  display: "display",
};

const prefixOf = (vendor: Vendor): string[] => VENDORS[vendor].prefixes.slice(0, 1).map((prefix) => `\`${prefix}\``);

function channelsOf(model: Model): string {
  return KINDS.flatMap((kind) => {
    const labels = channelLabels(model, kind);
    return labels.length === 0 ? [] : [...new Set([labels[0], labels.at(-1)])].join("–") + (labelsAssumed(model, kind) ? "†" : "");
  }).join(", ");
}

/** A lookalike stands for its aliases alone: its name has a row of its own. */
const shownNames = (row: ModelRow): readonly string[] => (row.lookalike && row.aliases) || namesOf(row);

/** One line for each group of vendors whose labels are the same. */
function linesOf(row: ModelRow): string[] {
  const channelsFrom = (vendor: Vendor): string =>
    channelsOf({ ...row, title: row.name, protocol: row.protocol ?? "dcon", vendors: [vendor] });
  const features = row.features.flatMap((feature) => SHOWN[feature] ?? []);
  if (row.counters) features.push("frequency", ...(row.counters.preset ? ["preset"] : []));
  if (row.modbus?.analog?.faults !== undefined) features.push("fault bits");
  if (row.modbus?.name) features.push("name register");
  if (row.analogOut?.channelTypes) features.push("a type for each channel");
  if (row.analogIn?.formats?.length === 1) features.push("engineering format only");
  return [...new Set(row.vendors.map(channelsFrom))].map((channels) => {
    const prefixes = row.vendors.filter((vendor) => channelsFrom(vendor) === channels).flatMap(prefixOf);
    const names = [shownNames(row).join(", "), ...(row.modbus ? [] : [prefixes.join(" ")])];
    return `| ${[...names, channels, features.join(", "), row.source].join(" | ")} |`;
  });
}

const familyOf = (row: ModelRow): number => (row.vendors.includes("adam") ? 2 : Number(!row.name.startsWith("7")));
const byFamily = (a: ModelRow, b: ModelRow): number => familyOf(a) - familyOf(b) || a.name.localeCompare(b.name, "en");

function withRows(page: string, heading: string, rows: readonly string[]): string {
  return page.replace(
    new RegExp(`(^\\| ${heading} \\|.*\\n\\| -.*\\n)(\\|.*\\n)*`, "m"),
    (_, head: string) => `${head}${rows.join("\n")}\n`,
  );
}

export function withCurrentTable(page: string): string {
  const rows = [...MODELS].sort(byFamily).flatMap(linesOf);
  return withRows(withRows(page, "Model", rows), "Modbus model", [...MODBUS_MODES].sort(byFamily).flatMap(linesOf));
}

if (require.main === module) writeFileSync(PAGE, withCurrentTable(readFileSync(PAGE, "utf8")));
