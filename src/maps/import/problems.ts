// The errors by which the importer says what the user can do about a list or a row.
import { DconError } from "../../errors";
import { t, type Text } from "../../text";
import type { Outline, Question, WordKind } from "./contract";

export const problem = (text: Text): DconError => new DconError("BAD_INPUT", text);

/** The list cannot be read as it is. Other answers to `needs`, or another sheet or heading line, may help. */
export class ListError extends DconError {
  constructor(
    text: Text,
    readonly needs?: readonly Question[],
    readonly outline: Outline = {},
  ) {
    super("BAD_INPUT", text);
  }
}

/** Adds what is known of the file's layout to any refusal by `read`. */
export function withOutline<T>(outline: Outline, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DconError)) throw error;
    const inner = error instanceof ListError ? error : undefined;
    throw new ListError(error.text, inner?.needs, { ...outline, ...inner?.outline });
  }
}

/** The file does not say which table or numbering it uses, so the user must be asked. */
export class Unsettled extends ListError {
  constructor(override readonly needs: readonly Question[]) {
    const table = t`which table its registers are in. Give table: holding, input, coil or discrete`;
    const numbering = t`how its addresses count. Give numbering: offset (from 0, as on the wire), from-1, reference (from 40001) or reference-0 (from 40000)`;
    const sentences = needs.map((question) => t`The file does not say ${question === "table" ? table : numbering}`);
    super(
      sentences.reduce((first, second) => t`${first}. ${second}`),
      needs,
    );
  }
}

/** A row is left out until the user says what one of its words means. */
export class WordError extends DconError {
  constructor(
    readonly kind: WordKind,
    readonly word: string,
    text: Text,
  ) {
    super("BAD_INPUT", text);
  }
}
