export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const PLACEHOLDERS = new Map<unknown, (value: unknown) => boolean>([
  ["<number>", (value) => typeof value === "number"],
  ["<boolean>", (value) => typeof value === "boolean"],
  ["<string>", (value) => typeof value === "string"],
  ["<Chinese string>", (value) => typeof value === "string" && /\p{Script=Han}/u.test(value)],
  ["<array>", Array.isArray],
]);

/**
 * How `actual` breaks with what was recorded: one line for each removal or change. An object may gain properties. An array keeps
 * its length and order, as its places are channels, unless it is recorded as `{ $includes: [...] }`. A placeholder such as
 * `"<number>"` stands for any value of its type.
 */
export function breaches(recorded: unknown, actual: unknown, path = "$"): string[] {
  const changed = () => [`${path} was ${JSON.stringify(recorded)}, and is ${JSON.stringify(actual) ?? "missing"}`];
  if (Array.isArray(recorded)) {
    if (!Array.isArray(actual) || actual.length !== recorded.length) return changed();
    return recorded.flatMap((item, index) => breaches(item, actual[index], `${path}[${index}]`));
  }
  if (!isRecord(recorded)) return (PLACEHOLDERS.get(recorded)?.(actual) ?? recorded === actual) ? [] : changed();
  if (Array.isArray(recorded.$includes)) {
    if (!Array.isArray(actual)) return changed();
    const lost = recorded.$includes.filter((item) => !actual.some((each) => fits(item, each)));
    return lost.map((item) => `${path} no longer includes ${JSON.stringify(item)}`);
  }
  if (!isRecord(actual)) return changed();
  return Object.entries(recorded).flatMap(([key, value]) => breaches(value, actual[key], `${path}.${key}`));
}

export const fits = (recorded: unknown, actual: unknown): boolean => breaches(recorded, actual).length === 0;
