import chinese from "../../locales/zh-CN/messages.json";
import { DconError, textOf } from "../../src/errors";
import type { Translations } from "../../src/text";

export const LANGUAGES = ["auto", "en-US", "zh-CN"] as const;

const ENGLISH: Translations = {};

export function translationsFor(language: string): Translations {
  return /^zh/i.test(language) ? chinese : ENGLISH;
}

/** The language that Node-RED's own runtime speaks. */
export function hostLanguage(settings: { readonly lang?: unknown }): string {
  const { LC_ALL, LC_MESSAGES, LANG, LANGUAGE } = process.env;
  return typeof settings.lang === "string" ? settings.lang : LC_ALL || LC_MESSAGES || LANG || LANGUAGE || "en-US";
}

/** A copy for one node to raise: several may share the error of one exchange, and each bus has its own language. */
export function localise(error: unknown, translations: Translations): Error {
  if (!(error instanceof DconError)) return error instanceof Error ? error : new Error(textOf(error).render());
  const copy = new DconError(error.code, error.text);
  copy.message = error.text.render(translations);
  return copy;
}
