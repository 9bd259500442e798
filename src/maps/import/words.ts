// What register lists call types, tables and access. A word that vendors use in two senses, such as `int` or `long`, is not here.
import { WORD_ORDERS, type DataType, type WordOrder } from "../../protocol/register-data";
import type { TableName } from "../types";
import { plain } from "./headings";

function dictionary<K extends string>(words: Record<K, string>): Map<string, K> {
  return new Map((Object.keys(words) as K[]).flatMap((meaning) => words[meaning].split(/\s+/).map((word) => [word, meaning] as const)));
}

const TYPES = dictionary<DataType | "bool">({
  uint16:
    "uint16 uint16t u16 int16u word ushort unsignedshort unsigned16 16bitunsigned unsigned16bit 16位无符号 16位无符号整数 无符号16位 无符号16位整数 无符号短整型",
  int16:
    "int16 int16t i16 s16 sint16 int16s short signedshort signed16 16bitsigned signed16bit 16位有符号 16位有符号整数 有符号16位 有符号16位整数 短整型",
  uint32:
    "uint32 uint32t u32 int32u dword udint unsigned32 32bitunsigned unsigned32bit 32位无符号 32位无符号整数 无符号32位 无符号32位整数",
  int32: "int32 int32t i32 s32 sint32 int32s dint signed32 32bitsigned signed32bit 32位有符号 32位有符号整数 有符号32位 有符号32位整数",
  float32: "float32 float f32 fp32 real real32 single 32bitfloat 浮点 浮点数 浮点型 单精度 单精度浮点 单精度浮点数 32位浮点 32位浮点数",
  uint64: "uint64 uint64t u64 int64u qword lword ulint unsigned64",
  int64: "int64 int64t i64 s64 sint64 int64s lint signed64",
  float64: "float64 double f64 fp64 lreal real64 64bitfloat 双精度 双精度浮点 双精度浮点数 64位浮点 64位浮点数",
  string: "string str ascii utf8 text 字符串",
  bool: "bool boolean bit 布尔 布尔型 位 开关量",
});

/**
 * Suffixes of a type that give its order: ioBroker's, and the orders' own names. ioBroker's `sb` is left out, as it is documented in
 * two senses.
 */
const SUFFIXES: [string, WordOrder][] = [
  ["be", "ABCD"],
  ["le", "DCBA"],
  ["sw", "CDAB"],
  ...WORD_ORDERS.map((order): [string, WordOrder] => [order.toLowerCase(), order]),
];

export function typeNamed(text: string): { type: DataType | "bool"; order?: WordOrder } | undefined {
  // Without its brackets or its point, "int[16]" would be int16 and "U1.6" u16.
  if (/[[.*×±+]|\(\s*\d/.test(text)) return undefined;
  const word = plain(text);
  const whole = TYPES.get(word);
  if (whole) return { type: whole };
  const [suffix = "", order] = SUFFIXES.find(([each]) => word.endsWith(each)) ?? [];
  const type = TYPES.get(word.slice(0, -suffix.length));
  return type && { type, order };
}

export function orderNamed(text: string): WordOrder | undefined {
  const word = plain(text);
  return ["bigendian", "big", "大端"].includes(word) ? "ABCD" : WORD_ORDERS.find((order) => order.toLowerCase() === word);
}

const TABLE_WORDS = dictionary<TableName>({
  holding: "holding holdingregister holdingregisters holdingreg holdingregs hr 4x 4xxxx 保持 保持寄存器 4区",
  input: "input inputregister inputregisters inputreg inputregs ir 3x 3xxxx 输入寄存器 3区",
  coil: "coil coils coilstatus 0x 0xxxx 线圈 0区",
  discrete: "discrete discreteinput discreteinputs inputstatus di 1x 1xxxx 离散 离散输入 离散量输入 1区",
});

/** The table that a title such as "Input registers (3x)" names. A bare "Input" does not count, as it may head a UPS's input voltages. */
export function tableTitled(title: string): TableName | undefined {
  const word = plain(title.slice(0, 80).replace(/[(（].*/, ""));
  return /regist|coils|discrete|寄存器|线圈|离散/.test(word) ? TABLE_WORDS.get(word) : undefined;
}

/** The table of each function code. 10 is taken as hex for 16, since the decimal function 10 has nothing to do with registers. */
const FUNCTIONS = dictionary<TableName>({ holding: "3 6 16 10 23", input: "4", coil: "1 5 15 f", discrete: "2" });

/**
 * The tables that a cell allows, which are two for "03/04". A bare number counts only as a function code,
 * since table 3 is the input registers and function 3 reads the holding registers.
 */
export function tablesNamed(text: string, isFunctionCode: boolean): TableName[] {
  const named = TABLE_WORDS.get(plain(text));
  if (named) return [named];
  if (!isFunctionCode && !/^fc/i.test(text)) return [];
  const codes = text
    .toLowerCase()
    .replace(/fc ?|0x|h\b|[.,]0+$/g, "")
    .split(/[ /,;|&+、，]+/);
  const tables = codes.map((code) => FUNCTIONS.get(code.replace(/^0+/, "")));
  return tables.every((table) => table !== undefined) ? [...new Set(tables)] : [];
}

const ACCESS = dictionary({
  writable: "rw wr w wo readwrite readandwrite write writeonly writable 读写 可读写 可读可写 写 只写 可写",
  readOnly: "r ro read readonly 读 只读 可读",
});
const YES_NO = dictionary({ yes: "true yes y 1 wahr 是", no: "false no n 0 falsch 否" });

export function yesOrNo(text: string): boolean | undefined {
  const answer = YES_NO.get(plain(text));
  return answer && answer === "yes";
}

export function allowsWrites(text: string): boolean | undefined {
  const access = ACCESS.get(plain(text));
  return access && access === "writable";
}
