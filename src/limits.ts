/** The most that a payload, a setting or an admin request may hold. Each is checked before any work on the value. */
export const LIMITS = {
  /** The length of a text, or the bytes of a Buffer that stands for one. */
  characters: 4096,
  /** The length of a setting that is JSON text. */
  jsonCharacters: 1_000_000,
  /** The entries of one array or object. */
  entries: 4096,
  /** The entries of a setting or a request, counting all that is nested in it. */
  allEntries: 100_000,
  depth: 16,
} as const;

/** The longest delay that a timer takes. */
export const LONGEST_MS = 2 ** 31 - 1;
