// What register lists call the four tables.
import { TABLE_NAMES, type TableName } from "../../types";
import { dictionary, plain } from "./spelling";

const TABLE_WORDS = dictionary<TableName>({
  holding: "holding holdingregister holdingregisters holdingreg holdingregs hold hreg hr 4x 4xxxx 保持 保持寄存器 4区",
  input: "input inputregister inputregisters inputreg inputregs ireg ir 3x 3xxxx 输入寄存器 3区",
  coil: "coil coils coilstatus discreteoutput 0x 0xxxx 线圈 线圈状态 0区",
  discrete: "discrete discreteinput discreteinputs inputstatus di 1x 1xxxx 离散 离散输入 离散量输入 1区",
});

/** By the first digit of a reference number. */
export const TABLE_OF_DIGIT: Readonly<Record<string, TableName>> = { 0: "coil", 1: "discrete", 3: "input", 4: "holding" };

const TITLES: Readonly<Record<TableName, RegExp>> = {
  holding: /holdingreg|保持寄存器/,
  input: /(?<!analog|digital|discrete)inputreg|输入寄存器/,
  coil: /^\d*(read|write|modbus)?coils|^\d*线圈/,
  discrete: /discreteinput|离散量?输入/,
};

/** The table that a title such as "3.1 Input registers (3x)" names. A bare "Input" does not count: it may head a UPS's input voltages. */
export function tableTitled(title: string): TableName | undefined {
  const word = title.length > 60 ? "" : plain(title);
  const [table, another] = TABLE_NAMES.filter((each) => TITLES[each].test(word));
  return another ? undefined : table;
}

/** The table of each function code. 10 is taken as hex for 16, since the decimal function 10 has nothing to do with registers. */
const FUNCTIONS = dictionary<TableName>({ holding: "3 6 16 10 23", input: "4", coil: "1 5 15 f", discrete: "2" });
const WRITES = new Set("5 6 10 15 16 23 f".split(" "));

/** The codes in "03/06", "0x03, 0x10" or "R:03 W:06", without their zeros. */
function codesIn(text: string): string[] {
  const codes = text.toLowerCase().replace(/fc ?|0x|h\b|[.,]0+$|\([^()]{0,40}\)|\b(r|w|read|write) ?:/g, "");
  return codes
    .split(/[ /,;|&+、，]+/)
    .filter(Boolean)
    .map((code) => code.replace(/^0+/, ""));
}

export const namesWriteFunction = (text: string): boolean => codesIn(text).some((code) => WRITES.has(code));

/**
 * The tables that a cell allows, which are two for "03/04". A bare number counts only as a function code,
 * since table 3 is the input registers and function 3 reads the holding registers.
 */
export function tablesNamed(text: string, isFunctionCode: boolean): TableName[] {
  const named = TABLE_WORDS.get(plain(text)) ?? tableTitled(text);
  if (named) return [named];
  if (!isFunctionCode && !/^fc/i.test(text)) return [];
  const tables = codesIn(text).map((code) => FUNCTIONS.get(code));
  return tables.every((table) => table !== undefined) ? [...new Set(tables)] : [];
}
