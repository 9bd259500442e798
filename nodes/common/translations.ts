import chinese from "../../locales/zh-CN/messages.json";
import type { Translations } from "../../src/text";

export const LANGUAGES = ["auto", "en-US", "zh-CN"] as const;

const ENGLISH: Translations = {};

/** English for all that names no other language of ours. */
export function translationsFor(language: unknown): Translations {
  return typeof language === "string" && /^zh/i.test(language) ? chinese : ENGLISH;
}
