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

/** Words for something that may have a name of its own. A table of translations gives that name under `key`. */
export class Nameable extends Text {
  constructor(
    private readonly key: string,
    words: Text,
  ) {
    super(["", ""], [words]);
  }

  override render(translations: Translations = {}): string {
    const [words, name] = [super.render(translations), translations[this.key]];
    return name === undefined ? words : `${words} ${quote(name)}`;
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

/** Joins one or more items with commas. */
export const listed = (items: readonly Text[]): Text => items.reduce((list, each) => t`${list}, ${each}`);

const LONGEST_QUOTE = 60;

/** Shortens a text that goes into a sentence unquoted. */
export function excerpt(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
}

/** Copies only as much of `value` as an excerpt can show, so that quoting a huge value is cheap. Each part takes at least one character. */
function pruned(value: unknown, room: { parts: number }): unknown {
  room.parts--;
  if (typeof value === "string") return value.slice(0, LONGEST_QUOTE + 1);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) {
    const list = value as ArrayLike<unknown>;
    const items = [];
    while (items.length < list.length && room.parts > 0) items.push(pruned(list[items.length], room));
    return items;
  }
  const kind = Object.prototype.toString.call(value);
  if (kind === "[object Date]") return value;
  if (kind !== "[object Object]") return kind;
  const entries = [];
  for (const key of Object.keys(value)) {
    if (room.parts <= 0) break;
    entries.push([key.slice(0, LONGEST_QUOTE + 1), pruned((value as Record<string, unknown>)[key], room)]);
  }
  return Object.fromEntries(entries);
}

/** Any value as it should appear inside a sentence: short, quoted, and with control characters escaped. */
export function quote(value: unknown): string {
  try {
    const part = pruned(value, { parts: LONGEST_QUOTE + 1 });
    return excerpt(typeof part === "string" || typeof part === "object" ? JSON.stringify(part) : String(part));
  } catch {
    return typeof value;
  }
}
