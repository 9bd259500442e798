import type { NodeAPI } from "node-red";
import { DconError, textOf, type ErrorCode } from "../../../src/errors";
import type { Translations } from "../../../src/text";
import { translationsFor } from "../translations";

/** The translations for the language that Node-RED's own runtime speaks. */
export function hostTranslations({ settings }: NodeAPI): Translations {
  const { lang } = settings as { lang?: unknown };
  const { LC_ALL, LC_MESSAGES, LANG, LANGUAGE } = process.env;
  return translationsFor(typeof lang === "string" ? lang : LC_ALL || LC_MESSAGES || LANG || LANGUAGE);
}

/**
 * Catch takes the same from this as from an Error. The debug pane folds an Error, and anything whose class has that word in its
 * name, into a short preview; of another object it shows the text.
 */
class Failure implements Error {
  readonly name = "Error";
  readonly stack: string | undefined;

  constructor(
    readonly code: ErrorCode,
    readonly message: string,
  ) {
    this.stack = new Error(message).stack;
  }

  toString(): string {
    return `${this.name}: ${this.message}`;
  }
}

/** A copy for one node to raise: several may share the error of one exchange, and each bus has its own language. */
export function localise(error: unknown, translations: Translations): Error {
  if (!(error instanceof DconError)) return error instanceof Error ? error : new Error(textOf(error).render());
  return new Failure(error.code, error.text.render(translations));
}
