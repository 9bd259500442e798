import { plain } from "../words/spelling";

/** Each column's usual headings, as `plain` gives them. Where a file has several, the earlier in the list is taken. */
const HEADINGS = {
  name: `name pointname tagname variablename parametername signalname registername tag point variable parameter signal datapoint label item
    名称 点位名称 测点名称 变量名称 变量名 参数名称 信号名称 寄存器名称 数据名称 点名 点位 变量 参数 数据项 项目 bezeichnung nom nombre nome
    description 描述 说明 参数说明 含义 内容 beschreibung descripción descrizione`,
  address: `address addr registeraddress regaddress regaddr modbusaddress startaddress startingaddress dataaddress protocoladdress pointaddress
    start 地址 寄存器地址 modbus地址 起始地址 协议地址 通讯地址 通信地址 数据地址 参数地址 adresse adr registeradresse dirección indirizzo
    plcaddress plc地址 register reg registernumber registerno startregister modbusregister 寄存器 寄存器号 registre registro
    addressoffset registeroffset 偏移地址 地址偏移`,
  lastAddress: "end endaddress endaddr addressend addrend endregister lastaddress lastregister 结束地址 终止地址 endadresse",
  type: "datatype 数据类型 datentyp type 类型 typ tipo valuetype dataformat 数据格式 format 格式 解析码",
  length: `length len datalength size words registers registercount numberofregisters noofregisters numberofreg numregs regs count quantity qty
    bytes 长度 数据长度 寄存器数量 寄存器个数 寄存器数 寄存器长度 字长 数量 字节数 länge anzahl`,
  scale: `scale factor scalefactor scalingfactor scaling multiplier multiplicator coefficient faktor multiplikator
    系数 乘系数 倍率 比例 比例系数 比例因子 缩放 缩放系数 缩放因子 缩放比例 换算系数 倍数 乘数`,
  offset: "offset valueoffset 偏移量 偏移 偏移值 加系数",
  exponent: "exponent sfregister scaleregister scalefactorregister 指数",
  decimals: "decimals decimalplaces 小数位 小数位数 小数点 nachkommastellen",
  unit: "unit units uom engineeringunit engineeringunits unitofmeasurement einheit unité unidad 单位",
  table: "table registertype registertable objecttype area 数据区 寄存器类型 存储区 区域 表 registertyp",
  functionCode: "functioncode functioncodes fc readfunctioncode funccode modbusfunction 功能码 读功能码 funktionscode function",
  access: "access rw readwrite accesstype accessmode permission 读写 读写属性 读写权限 读写类型 访问 访问权限 权限 属性 zugriff",
  writable: "writable writeable 可写 readonly 只读",
  formula: "formula expression transform 公式 计算公式 换算公式 formel",
  order: "byteorder wordorder endianness endian 字节顺序 字节序 swap swapped wordswap byteswap swapwords swapbytes mixedendian order",
  bit: "bit bitnumber bitindex bitno bitoffset bitposition bitrange 位 位号 位偏移 bitmask mask 掩码",
  texts: "texts states enum enumeration options valuelist 枚举 枚举值",
  noValue: "novalue invalidvalue nan nanvalue 无效值",
  min: "min minimum minvalue lowerlimit 最小值 下限 下限值",
  max: "max maximum maxvalue upperlimit 最大值 上限 上限值",
  /** ioBroker's mark on a register that other rows take their scale from. */
  isScale: "isscale",
  /** These bear on the value, but vendors differ on how: a gain of 10 may multiply or divide. */
  unclearScale: "gain divisor divider teiler ratio sf weight conversion 增益 除数 resolution precision auflösung 分辨率 精度",
  signed: "signed sign 符号 有无符号",
  inverted: "invert inverted 取反 是否取反 是否反转",
  device: "deviceid slave slaveid slaveaddress unitid 从站地址 从机地址 设备地址 站号",
  /** It may name a table, or anything else. */
  otherType: "inputtype",
} as const;

export type ColumnKind = keyof typeof HEADINGS;

export interface Heading {
  readonly index: number;
  readonly heading: string;
  readonly kind: ColumnKind;
  /** Its place among the usual headings of its kind. Of several columns of one kind, the lowest rank is taken. */
  readonly rank: number;
  /** Where its kind comes from, if not from its heading. */
  readonly from?: "user" | "cells";
}

export interface Column extends Heading {
  /** Other columns of the same kind, the likeliest first. */
  readonly rivals: readonly Heading[];
}

export type Columns = Readonly<Partial<Record<ColumnKind, Column>>>;

const LONGEST_HEADING = 80;

const KNOWN = new Map(
  Object.entries(HEADINGS).flatMap(([kind, words]) => words.split(/\s+/).map((word, rank) => [word, { kind: kind as ColumnKind, rank }])),
);

/** After that of every usual heading. */
export const UNUSUAL_RANK = KNOWN.size;

export const saysHex = (heading: string): boolean =>
  /hex|十六进制|16进制|\(h\)|0x/i.test(heading.normalize("NFKC")) && !/(?<!hexa)dec|十进制/i.test(heading);
/** Such a column may only tell how fine a value is. */
export const saysFineness = (heading: string): boolean => /precision|resolution|auflösung|精度|分辨率/i.test(heading);
export const saysBytes = (heading: string): boolean => /byte|char|字节|字符/i.test(heading);

const ABOUT_SCALING =
  /scal(e|a|ing)\b|skalier|fa[ck]t(o|eu)r\b|multipl[iy]|\b(gain|divi[sd]|coeff|weight|times\b|calculation|conversion|formula)|系数|倍率|比例|换算|缩放|增益|公式/i;

/** A heading that is not known may still show what its column is about. */
function suspect(heading: string): ColumnKind | undefined {
  const words = heading.replaceAll("_", " ");
  if (ABOUT_SCALING.test(words) && !/full|range|\b(min|max)|量程/i.test(words)) return "unclearScale";
  if (/addr|adress|地址/i.test(words) && !/slave|device|unit|station|\bip\b|end\b|last|byte|从|站|设备|结束/i.test(words)) return "address";
  if (/name$|名称$/i.test(words) && !/group|service|device|model|unit|type|设备|组/i.test(words)) return "name";
  return /type|table|类型/i.test(words) ? "otherType" : undefined;
}

/** The words under which a heading is looked up: "Address (hex)" and "地址 Address" both have "address". */
export function wordsOf(heading: string): string[] {
  const bare = heading.normalize("NFKC").replace(/[([][^)\]]*[)\]]/g, "");
  const word = plain(bare.replace(/(?<![a-z])(hex(adecimal)?|dec(imal)?)(?![a-z])(?! ?places)|十六进制|16进制|十进制|10进制/gi, ""));
  return [word, word.replace(/\p{Script=Han}/gu, ""), word.replace(/\P{Script=Han}/gu, "")];
}

function recognise(heading: string): { kind: ColumnKind; rank: number } | undefined {
  if (heading === "" || heading.length > LONGEST_HEADING) return undefined;
  const known = wordsOf(heading)
    .map((word) => KNOWN.get(word))
    .find(Boolean);
  if (!known) {
    const kind = suspect(heading);
    return kind && { kind, rank: UNUSUAL_RANK };
  }
  if (known.kind === "scale" && /div|÷|除|1 ?\/|10|\^|exp|%/i.test(heading)) return { kind: "unclearScale", rank: -1 };
  // Hex settles the numbering, so it is the safer of two address columns.
  return known.kind === "address" && saysHex(heading) ? { ...known, rank: known.rank - KNOWN.size } : known;
}

/** The columns that a row would name if it were the header. */
export function headingsIn(cells: readonly string[]): Heading[] {
  return cells.flatMap((heading, index) => {
    const known = recognise(heading);
    return known ? [{ ...known, index, heading }] : [];
  });
}

/** In a list with no other address, "offset" is the address. */
export function withOffsetAsAddress(headings: readonly Heading[]): Heading[] {
  const hasAddress = headings.some(({ kind }) => kind === "address");
  return headings.map((each) => (!hasAddress && each.kind === "offset" && !each.from ? { ...each, kind: "address" } : each));
}

export function columnsOf(headings: readonly Heading[]): Columns {
  const columns: Partial<Record<ColumnKind, Column>> = {};
  for (const kind of new Set(headings.map((each) => each.kind))) {
    const [best, ...rivals] = headings.filter((each) => each.kind === kind).sort((a, b) => a.rank - b.rank);
    if (best) columns[kind] = { ...best, rivals };
  }
  return columns;
}
