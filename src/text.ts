/** A sentence for the user, kept apart from its values so that it can be shown in any language. */
export class Text {
  constructor(
    private readonly parts: readonly string[],
    private readonly values: readonly TextValue[],
  ) {}

  /** The English sentence with `{0}`, `{1}` for its values: the key into a translation table. */
  get template(): string {
    return this.parts.reduce((joined, part, index) => `${joined}{${index - 1}}${part}`);
  }

  render(translations: Translations = {}): string {
    const values = this.values.map((value) => (value instanceof Text ? value.render(translations) : String(value)));
    const translated = translations[this.template];
    if (translated !== undefined) return fill(translated, values);
    return this.parts.reduce((joined, part, index) => joined + values[index - 1] + part);
  }
}

/** Chinese has a space between a character and a Latin word or number, and none after a full-width bracket. */
function fill(template: string, values: readonly string[]): string {
  return template.replace(/(\p{Script=Han}?)\{(\d+)\}( ?)/gu, (_, before: string, index: string, space: string) => {
    const value = values[Number(index)] ?? "";
    return before + (before && /^\w/.test(value) ? " " : "") + value + (value.endsWith("）") ? "" : space);
  });
}

export type TextValue = Text | string | number;
export type Translations = Readonly<Record<string, string>>;

/** Marks a sentence as translatable. A test checks that `locales/zh-CN/messages.json` has every one. */
export function t(parts: TemplateStringsArray, ...values: TextValue[]): Text {
  return new Text(parts, values);
}

const LONGEST_QUOTE = 60;

/** Any value as it should appear inside a sentence: short, quoted, and with control characters escaped. */
export function quote(value: unknown): string {
  let shown: string;
  try {
    shown = typeof value === "string" || typeof value === "object" ? JSON.stringify(value) : String(value);
  } catch {
    shown = typeof value;
  }
  return shown.length > LONGEST_QUOTE ? `${shown.slice(0, LONGEST_QUOTE)}…` : shown;
}
