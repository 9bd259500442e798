// Picks tags and attributes out of a workbook's XML. Some programs put a prefix on every tag.

export const tagsIn = (xml: string, name: string): string[] => xml.match(new RegExp(`<(\\w+:)?${name}\\s[^<>]*`, "g")) ?? [];

/** Empty if the tag lacks it. */
export function attribute(tag: string, name: string): string {
  const [, doubleQuoted, singleQuoted] = new RegExp(`\\s${name}=(?:"([^"]*)|'([^']*))`).exec(tag) ?? [];
  return doubleQuoted ?? singleQuoted ?? "";
}

export const isSet = (tag: string, name: string): boolean => /^(1|true)$/.test(attribute(tag, name));

export const escaped = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
