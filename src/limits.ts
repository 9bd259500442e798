/** The most that a payload, a setting or an admin request may hold. Each is checked before any work on the value. */
export const LIMITS = {
  /** Of a text, or bytes of a Buffer that stands for one. */
  characters: 4096,
  /** Of a setting that is JSON text. */
  jsonCharacters: 1_000_000,
  /** Of one array or object. */
  entries: 4096,
  /** Of a setting or a request, with all that is nested in it. */
  allEntries: 100_000,
  depth: 16,
} as const;

/** The longest delay that a timer takes. */
export const LONGEST_MS = 2 ** 31 - 1;
