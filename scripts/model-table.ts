// Rewrites the table in docs/models.md from the catalog: npx tsx scripts/model-table.ts
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { channelLabels, type ChannelKind } from "../src/catalog/labels";
import { namesOf } from "../src/catalog/lookup";
import { MODELS } from "../src/catalog/models";
import type { Feature, ModelRow } from "../src/catalog/types";
import { VENDORS } from "../src/catalog/vendors";

export const PAGE = join(__dirname, "../docs/models.md");

const KINDS: readonly ChannelKind[] = ["inputs", "outputs", "analogIn", "analogOut"];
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

function rowOf(row: ModelRow): string {
  const spans = KINDS.map((kind) => channelLabels({ ...row, title: row.name, protocol: row.protocol ?? "dcon" }, kind));
  const channels = spans.filter((labels) => labels.length > 0).map((labels) => [...new Set([labels[0], labels.at(-1)])].join("–"));
  const prefixes = row.vendors.flatMap((vendor) => VENDORS[vendor].prefixes.slice(0, 1)).map((prefix) => `\`${prefix}\``);
  const features = row.features.flatMap((feature) => SHOWN[feature] ?? []);
  return `| ${[namesOf(row).join(", "), prefixes.join(" "), channels.join(", "), features.join(", "), row.source].join(" | ")} |`;
}

const familyOf = (row: ModelRow): number => (row.vendors.includes("adam") ? 2 : Number(!row.name.startsWith("7")));
const byFamily = (a: ModelRow, b: ModelRow): number => familyOf(a) - familyOf(b) || a.name.localeCompare(b.name, "en");

export function withCurrentTable(page: string): string {
  // A row that only adds an alias is shown with the row that it repeats.
  const rows = MODELS.filter((row) => MODELS.findLast((other) => other.name === row.name) === row)
    .sort(byFamily)
    .map(rowOf);
  return page.replace(/(^\| Model \|.*\n\| -.*\n)(\|.*\n)*/m, (_, head: string) => `${head}${rows.join("\n")}\n`);
}

if (require.main === module) writeFileSync(PAGE, withCurrentTable(readFileSync(PAGE, "utf8")));
