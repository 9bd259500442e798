const PREFIX = "map:";

/** Among a simulator's modules, a unit that is served from a map has this as its `model`. */
export const mapAsModel = (id: string): string => PREFIX + id;

export function mapIdIn(model: unknown): string | undefined {
  return typeof model === "string" && model.trim().startsWith(PREFIX) ? model.trim().slice(PREFIX.length) : undefined;
}
