// What register lists call byte orders.
import type { WordOrder } from "../../../protocol/register-data";
import { dictionary, plain, yesOrNo } from "./spelling";

const ORDERS = dictionary<WordOrder>({
  ABCD: "abcd ab abcdefgh be big bigendian msbfirst highwordfirst mswfirst noswap 大端 大端模式 高字在前",
  CDAB: "cdab ghefcdab wordswap wordswapped swappedwords swapwords lowwordfirst lswfirst 低字在前",
  BADC: "badc ba badcfehg byteswap byteswapped bigendianbyteswap",
  DCBA: "dcba hgfedcba",
});

/** As the end of a type: ioBroker's `be`, `le`, `sw` and `sb`, which are read as its source code reads them. */
const SUFFIXES = new Map<string, WordOrder>([...ORDERS, ["le", "DCBA"], ["sw", "CDAB"], ["sb", "BADC"]]);

/** Parts a `plain` word such as "float32cdab" into a type and an order. */
export function orderSuffixOf(word: string, isType: (stem: string) => boolean): { stem: string; order: WordOrder } | undefined {
  for (const [suffix, order] of SUFFIXES) {
    const stem = word.slice(0, -suffix.length);
    if (word.endsWith(suffix) && isType(stem)) return { stem, order };
  }
  return undefined;
}

const isLittle = (text: string): boolean => /^(little|littleendian|le|小端)$/.test(plain(text));

/**
 * The order that one cell names. "Little" is clear only of words, or of the bytes in a word beside a column for the words: said of a
 * whole value, it is CDAB for some vendors and DCBA for others.
 */
export function orderNamed(heading: string, text: string, besideWordOrder: boolean): WordOrder | undefined {
  const [ofWords, ofBytes] = [/word|mixed/i.test(heading), /byte/i.test(heading)];
  const named = ORDERS.get(plain(text));
  if (named) return named;
  if (!/swap|mixed/i.test(heading))
    return !isLittle(text) || ofWords === ofBytes ? undefined : ofWords ? "CDAB" : besideWordOrder ? "BADC" : undefined;
  const swaps = yesOrNo(text);
  if (swaps === false) return "ABCD";
  const part = swaps ? (ofWords ? "word" : "") + (ofBytes ? "byte" : "") : plain(text);
  return part === "word" ? "CDAB" : part === "byte" ? "BADC" : part === "wordbyte" ? "DCBA" : undefined;
}

/** The order with every swap that any of these has. */
export function combinedOrder(orders: readonly WordOrder[]): WordOrder {
  const words = orders.some((order) => order === "CDAB" || order === "DCBA");
  const bytes = orders.some((order) => order === "BADC" || order === "DCBA");
  return words ? (bytes ? "DCBA" : "CDAB") : bytes ? "BADC" : "ABCD";
}

/** Whether free text says that a value's low word comes first. */
export const mentionsOrder = (text: string): boolean =>
  /\b(CDAB|DCBA|BADC|little.?endian|(low|least significant) (word|register) first|LSW first|word.?swap)|低字在前|低位在前|小端/i.test(text);
