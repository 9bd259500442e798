// The small differences in how lists spell one word or number.

/** In lower case, with only its letters and digits. */
export const plain = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** Looks up a meaning by any of its `plain` spellings, which are given with spaces between them. */
export function dictionary<K extends string>(words: Record<K, string>): Map<string, K> {
  return new Map((Object.keys(words) as K[]).flatMap((meaning) => words[meaning].split(/\s+/).map((word) => [word, meaning] as const)));
}

/** Chinese keyboards type full-width digits, and manuals print a minus that is no hyphen. */
export const inAscii = (text: string): string => text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC")).replace(/[−–]/g, "-");

/** A number or a code in ASCII, without the apostrophe by which spreadsheets keep leading zeros. */
export const asCode = (text: string): string => inAscii(text).replace(/^'/, "");

/** 40 001 and 40'001. Unlike a point or a comma, these never mark decimals. */
export const ungrouped = (text: string): string => (/^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$/.test(text) ? text.replace(/[ '’]/g, "") : text);

const NOTHING = /^([-–—/\\]+|n[/.]?a\.?|none|null|无)$/i;

/** Lists fill an empty cell with a dash or "n/a". */
export const isFilled = (text: string): boolean => text !== "" && !NOTHING.test(text);

/** The number in a cell, or undefined. It is for judging a whole column, where a cell that is no number is not an error. */
export function numberIn(text: string): number | undefined {
  const number = text === "" ? NaN : Number(ungrouped(asCode(text)).replace(",", "."));
  return Number.isFinite(number) ? number : undefined;
}

/** Whether a cell starts as an address does: 40001, 0x10, 001AH, 4x0001, 12-13. */
export const looksLikeAddress = (text: string): boolean =>
  /^(0x[\da-f]{1,6}|\d[\da-f]{0,5}h?|[a-f][\da-f]{3}h|[0-4]x\d{1,5})( ?[-~.:(].{0,12})?$/i.test(ungrouped(asCode(text)));

const YES_NO = dictionary({ yes: "true yes y 1 ja wahr oui 是", no: "false no n 0 nein falsch non 否" });

export function yesOrNo(text: string): boolean | undefined {
  const answer = /^[✓✔√]$/.test(text) ? "yes" : YES_NO.get(plain(text));
  return answer && answer === "yes";
}
