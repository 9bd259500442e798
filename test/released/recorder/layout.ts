import { isRecord } from "../support/matcher";

/** JSON with one node or step on each line. */
export function layOut(value: unknown, indent = ""): string {
  const inner = `${indent}  `;
  const block = (open: string, lines: string[], close: string) => `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}`;
  if (Array.isArray(value)) {
    const lines = value.map((item) => layOut(item, inner));
    return block("[", lines, "]");
  }
  if (!isRecord(value) || !("steps" in value)) return JSON.stringify(value);
  const lines = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${layOut(item, inner)}`);
  return block("{", lines, "}");
}
