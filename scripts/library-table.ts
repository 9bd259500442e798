// Rewrites the tables in docs/library.md and docs/library-points.md from the library: npx tsx scripts/library-table.ts
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LIBRARY, type LibraryDevice } from "../src/maps/library";

function lineOf({ line: { baudRate, parity, stopBits, unit } }: LibraryDevice): string {
  const frame = parity && stopBits && `8${parity.charAt(0).toUpperCase()}${stopBits}`;
  return [[baudRate, frame].filter(Boolean).join(" "), unit && `unit ${unit}`].filter(Boolean).join(", ");
}

const limitsOf = ({ maxCount, pause }: LibraryDevice): string =>
  [maxCount && `${maxCount} registers`, pause && `${pause} ms`].filter(Boolean).join(", ");

/** A point of each of the three phases is shown once. */
function namesOf({ points }: LibraryDevice): string {
  const names = points.map(([name]) => name);
  const hasAllPhases = (name: string): boolean =>
    /_l\d$/.test(name) && [1, 2, 3].every((phase) => names.includes(name.slice(0, -1) + phase));
  const shown = points.map(([name, , , , , unit]) => `\`${hasAllPhases(name) ? `${name.slice(0, -1)}*` : name}\`${unit && ` (${unit})`}`);
  return [...new Set(shown)].join(", ");
}

const CELLS_BY_PAGE: Record<string, (device: LibraryDevice) => string[]> = {
  library: (device) => [`${device.title}: ${device.kind}`, `\`${device.id}\``, lineOf(device), limitsOf(device), device.note ?? ""],
  "library-points": (device) => [device.title, namesOf(device)],
};

/** Each page as it should be: its table under the heading "Device" has a row for each device. */
export function libraryPages(): { path: string; text: string }[] {
  return Object.entries(CELLS_BY_PAGE).map(([name, cellsOf]) => {
    const path = join(__dirname, `../docs/${name}.md`);
    const rows = LIBRARY.map((device) => `| ${cellsOf(device).join(" | ")} |\n`).join("");
    return { path, text: readFileSync(path, "utf8").replace(/(^\| Device \|.*\n\| -.*\n)(\|.*\n)*/m, (_, head: string) => head + rows) };
  });
}

if (require.main === module) for (const { path, text } of libraryPages()) writeFileSync(path, text);
