// Rewrites the tables in docs/models/ from the catalog: npx tsx scripts/model-table.ts
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { channelLabels, labelsAssumed, type ChannelKind } from "../src/catalog/labels";
import { namesOf } from "../src/catalog/lookup";
import { MODBUS_MODES, MODELS } from "../src/catalog/models";
import type { Feature, Model, ModelRow, Vendor } from "../src/catalog/types";
import { VENDORS } from "../src/catalog/vendors";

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

const isAdam = (row: ModelRow): boolean => row.vendors.includes("adam");
const familyOf = (row: ModelRow): number => (isAdam(row) ? 2 : Number(!row.name.startsWith("7")));
const byFamily = (a: ModelRow, b: ModelRow): number => familyOf(a) - familyOf(b) || a.name.localeCompare(b.name, "en");

const ROWS_BY_PAGE = { "7000": MODELS.filter((row) => !isAdam(row)), adam: MODELS.filter(isAdam), modbus: MODBUS_MODES };

/** Each page as it should be: its table under the heading "Model | Prefixes" or "Model | Channels" has the catalog's rows. */
export function currentPages(): { path: string; text: string }[] {
  return Object.entries(ROWS_BY_PAGE).map(([name, rows]) => {
    const path = join(__dirname, `../docs/models/${name}.md`);
    const lines = [...rows].sort(byFamily).flatMap(linesOf).join("\n");
    const table = /(^\| Model \| (?:Prefixes|Channels) \|.*\n\| -.*\n)(\|.*\n)*/m;
    return { path, text: readFileSync(path, "utf8").replace(table, (_, head: string) => `${head}${lines}\n`) };
  });
}

if (require.main === module) for (const { path, text } of currentPages()) writeFileSync(path, text);
