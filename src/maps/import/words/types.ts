// What register lists call data types. A word that vendors use in two senses, such as `int`, `long` or `uint8`, is not here.
import type { WordOrder } from "../../../protocol/register-data";
import { POINT_TYPES, type PointType } from "../../types";
import { orderSuffixOf } from "./orders";
import { dictionary, plain } from "./spelling";

/** `signed` and `unsigned` are integers as long as their row says. `ignore` is for registers that hold nothing. */
export type TypeWord = PointType | "bool" | "signed" | "unsigned" | "ignore";

export interface NamedType {
  readonly type: TypeWord;
  readonly order?: WordOrder;
  /** For a type that is part of a register. */
  readonly bits?: string;
  /** The 6 in `string[6]`. */
  readonly size?: number;
  readonly sizeCountsBytes?: boolean;
}

const TYPES = dictionary<Exclude<TypeWord, `${"bcd" | "sm"}${number}`>>({
  uint16: "word uword ushort unsignedshort unsignedword unsignedshortint 无符号短整型 无符号短整数",
  int16: "short sword sshort signedshort signedword shortint sunssf 短整型 有符号短整型 有符号短整数",
  uint32: "dword udword udint ulong unsignedlong unsigneddword doubleword ipaddr 无符号长整型 无符号长整数",
  int32: "dint sdword slong signedlong signeddword 有符号长整型 有符号长整数",
  float32: "float real single floatingpoint ieee754 ieee754float ieeefloat 浮点 浮点数 浮点型 单精度 单精度浮点 单精度浮点数 单精度浮点型",
  uint64: "qword uqword lword ulint",
  int64: "lint sqword",
  float64: "double lreal 双精度 双精度浮点 双精度浮点数 双精度浮点型",
  string: "string str ascii asc utf8 text asciistring 字符串",
  bool: "bool boolean bit 1bit coil discrete discreteinput 布尔 布尔型 位 开关量",
  signed: "signed signedint signedinteger 有符号 有符号整数 有符号整型",
  unsigned: "unsigned uint unsignedint unsignedinteger bitfield bitmap bitmask enum 无符号 无符号整数 无符号整型",
  ignore: "ignore reserved pad padding 保留 预留",
});

/** What is left of a sized type without its size: the "u" of U16, or the "unsigned" of "32-bit unsigned". */
const FAMILIES = dictionary({
  uint: `u ui uint intu uinteger unsigned unsignedint unsignedinteger intunsigned integerunsigned word acc enum bitfield bitmap bitmask flags
    无符号 无符号整数 无符号整型 无符号数`,
  int: "i s si int sint ints signed signedint signedinteger intsigned integersigned 有符号 有符号整数 有符号整型 有符号数",
  float: "f fp float real floatingpoint ieeefloat 浮点 浮点数 浮点型",
  bcd: "bcd",
  sm: "sm signmagnitude",
});

function sizedType(word: string): PointType | undefined {
  const [, before = "", size, after = ""] = /^(\D*)(16|32|64)(?:bits?|位|t$)?(\D*)$/.exec(word) ?? [];
  // "16-bit int" is said of unsigned registers too.
  if (before === "" && after === "int") return undefined;
  return POINT_TYPES.find((type) => type === `${FAMILIES.get(before + after)}${size}`);
}

const typeOf = (word: string): TypeWord | undefined => TYPES.get(word) ?? sizedType(word);

/** The codes of Python's `struct`, in which case matters. */
const STRUCT_CODES = dictionary({
  int16: "h",
  uint16: "H",
  int32: "i l",
  uint32: "I L",
  int64: "q",
  uint64: "Q",
  float32: "f",
  float64: "d",
});

function structType(text: string): NamedType | undefined {
  const [, endian, code = "", bytes] = /^([<>!])(?:([a-zA-Z])|(\d+)s)$/.exec(text) ?? [];
  if (bytes) return { type: "string", order: "ABCD", size: Number(bytes), sizeCountsBytes: true };
  const type = STRUCT_CODES.get(code);
  return type && { type, order: endian === "<" ? "DCBA" : "ABCD" };
}

/** ioBroker reads its `uint8be` from the low byte of a register, and `uint8le` from the high byte. */
function byteType(word: string): NamedType | undefined {
  const [, sign, endian] = /^(u?)int8(be|le)$/.exec(word) ?? [];
  return endian ? { type: sign ? "uint16" : "int16", order: "ABCD", bits: endian === "be" ? "0-7" : "8-15" } : undefined;
}

function unsizedNamed(text: string): NamedType | undefined {
  // Without its brackets or its point, "int[16]" would be int16 and "U1.6" u16.
  if (/[[.*×±+<>]/.test(text) || text.length > 60) return undefined;
  const word = plain(text);
  const whole = typeOf(word);
  if (whole) return { type: whole };
  const suffix = orderSuffixOf(word, (stem) => typeOf(stem) !== undefined);
  const type = suffix && typeOf(suffix.stem);
  return type ? { type, order: suffix.order } : byteType(word);
}

/** Parts `string[6]`, `String(32)` and `STR20` into a word and a size. */
export function splitSize(text: string): { readonly word: string; readonly size?: number; readonly unit?: string } {
  const [, word = text, size, unit] =
    /^(.{1,40}?) ?[[(] ?(\d+) ?([a-z]*) ?[\])]$/i.exec(text) ?? /^(string|str|ascii|char)[ _.*×x]?(\d+)$/i.exec(text) ?? [];
  return { word, size: size === undefined ? undefined : Number(size), unit };
}

export function typeNamed(text: string): NamedType | undefined {
  const { word, size, unit = "" } = splitSize(text);
  if (size === undefined) return structType(text) ?? unsizedNamed(text);
  if (/^char$/i.test(word)) return { type: "string", size, sizeCountsBytes: true };
  const inBits = text.endsWith(")") ? sizedType(plain(text)) : undefined;
  const named = inBits ? undefined : unsizedNamed(word);
  const sizeCountsBytes = /^(byte|char)/i.test(unit) ? true : /^(reg|word)/i.test(unit) ? false : undefined;
  return inBits ? { type: inBits } : named && { ...named, size, sizeCountsBytes };
}

/** Words that give an integer's size, and leave its sign to another column. */
const SIGNLESS = dictionary({ "16": "word short 16bit", "32": "dword long 32bit", any: "int integer 整数 整型" });

/** The type of such a word, beside a column that says whether it is signed. */
export function typeWithSign(text: string, signed: boolean): NamedType | undefined {
  const size = SIGNLESS.get(plain(text));
  return size && typeNamed(`${signed ? "signed" : "unsigned"} ${size === "any" ? "" : size}`);
}
