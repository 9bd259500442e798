import { inputTables } from "./ranges";
import { codesOf, OUTPUTS } from "./type-codes";
import type { ModelRow, Vendor } from "./types";

/** The channel counts of a module that is not in the catalog. Saved as a model name: `custom:8DI+4DO`, `custom:10AI`. */
export interface CustomCounts {
  readonly DI?: number;
  readonly DO?: number;
  readonly AI?: number;
  readonly AO?: number;
}

const KINDS = ["DI", "DO", "AI", "AO"] as const;
export const MOST_CUSTOM_CHANNELS = 16;

export function customName(counts: CustomCounts): string {
  return `custom:${KINDS.flatMap((kind) => (counts[kind] ? [`${counts[kind]}${kind}`] : [])).join("+")}`;
}

function readCounts(name: string): CustomCounts | undefined {
  const match = /^CUSTOM:(?:(\d+)DI\+?)?(?:(\d+)DO)?(?:(\d+)AI)?(?:(\d+)AO)?$/.exec(name);
  return match ? Object.fromEntries(KINDS.map((kind, index) => [kind, Number(match[index + 1] ?? 0)])) : undefined;
}

/**
 * A custom model gets only the commands that every family shares. Digital state travels in two bytes,
 * so a module with both inputs and outputs has at most eight of each.
 */
export function customRow(name: string, vendor?: Vendor): ModelRow | undefined {
  const counts = readCounts(name);
  if (!counts) return undefined;
  const { DI = 0, DO = 0, AI = 0, AO = 0 } = counts;
  const kinds = [DI + DO, AI, AO].filter((count) => count > 0).length;
  if (kinds !== 1 || Math.max(DI, DO, AI, AO) > (DI > 0 && DO > 0 ? 8 : MOST_CUSTOM_CHANNELS)) return undefined;
  const row: ModelRow = { name: customName(counts), vendors: ["link-max", "icp-das", "adam"], features: [], source: "user" };
  if (AI > 0) return { ...row, analogIn: { channels: AI, types: codesOf(...inputTables(vendor ? [vendor] : row.vendors)) } };
  if (AO > 0) {
    const analogOut = { channels: AO, types: codesOf(OUTPUTS), reads: ["present"] as const, ...(AO === 1 && { unsigned: true as const }) };
    return { ...row, analogOut, ranges: OUTPUTS };
  }
  return { ...row, digital: { inputs: DI, outputs: DO, commands: "plain" } };
}
