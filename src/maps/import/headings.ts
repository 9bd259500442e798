/** Each column's usual headings, as `plain` gives them. Where a file has several, the earlier in the list is taken. */
const HEADINGS = {
  name: `name pointname tagname variablename parametername signalname registername tag point variable parameter signal datapoint label item
    名称 点位名称 变量名称 变量名 参数名称 信号名称 寄存器名称 数据名称 点名 点位 变量 参数 数据项 项目 description 描述 说明 参数说明 含义 内容`,
  address: `address addr registeraddress regaddress regaddr modbusaddress startaddress startingaddress dataaddress protocoladdress start
    地址 寄存器地址 modbus地址 起始地址 协议地址 通讯地址 通信地址 数据地址 参数地址 plcaddress plc地址 register reg registernumber registerno
    modbusregister 寄存器 寄存器号 addressoffset registeroffset 偏移地址 地址偏移`,
  type: "datatype 数据类型 type 类型 valuetype dataformat 数据格式 format 格式",
  length: `length len datalength size words registers registercount numberofregisters noofregisters count quantity bytes
    长度 数据长度 寄存器数量 寄存器个数 寄存器数 寄存器长度 字长 数量 字节数`,
  scale: `scale factor scalefactor scalingfactor scaling multiplier multiplicator coefficient faktor
    系数 倍率 比例 比例系数 比例因子 缩放 缩放系数 缩放因子 缩放比例 换算系数 倍数 乘数`,
  offset: "offset valueoffset 偏移量 偏移 偏移值",
  unit: "unit units uom engineeringunit engineeringunits einheit 单位",
  table: "table registertype registertable objecttype area 数据区 寄存器类型 存储区 区域 表",
  functionCode: "functioncode functioncodes fc readfunctioncode funccode modbusfunction 功能码 读功能码 function",
  access: "access rw readwrite accesstype accessmode 读写 读写属性 读写权限 读写类型 访问 访问权限 权限 属性",
  writable: "writable writeable 可写",
  formula: "formula expression 公式 计算公式 换算公式",
  order: "byteorder wordorder endianness endian 字节顺序 字节序 order",
  bit: "bit bitnumber bitindex 位 位号",
  noValue: "novalue invalidvalue 无效值",
  /** ioBroker's switch that stretches a value over a range. */
  isScale: "isscale",
  /** These bear on the value, but vendors differ on how: a gain of 10 may multiply or divide. */
  unclearScale: `gain divisor divider ratio resolution precision decimals decimalplaces sf weight conversion
    增益 除数 分辨率 精度 小数位 小数位数 小数点`,
  swap: "swap swapped wordswap byteswap swapwords swapbytes",
  signed: "signed sign 符号 有无符号",
  device: "deviceid slave slaveid slaveaddress unitid 从站地址 从机地址 设备地址 站号",
  /** It may name a table, or anything else. */
  otherType: "inputtype",
} as const;

export type ColumnKind = keyof typeof HEADINGS;

export interface Heading {
  readonly index: number;
  readonly heading: string;
  /** Its place among the usual headings of its kind. Of several columns of one kind, the lowest rank is taken. */
  readonly rank: number;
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

/** In lower case, with only its letters and digits. */
export const plain = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

export const saysHex = (heading: string): boolean =>
  /hex|十六进制|16进制|\(h\)|0x/i.test(heading.normalize("NFKC")) && !/(?<!hexa)dec|十进制/i.test(heading);
export const saysBytes = (heading: string): boolean => /byte|char|字节|字符/i.test(heading);

const ABOUT_SCALING =
  /scal(e|a|ing)\b|skalier|fa[ck]t(o|eu)r\b|multipl[iy]|\b(gain|divi[sd]|coeff|weight|times\b|calculation|conversion|formula)|系数|倍率|比例|换算|缩放|增益|公式/i;

/** A heading that is not known may still show that its column bears on the value. */
function suspect(heading: string): ColumnKind | undefined {
  const words = heading.replaceAll("_", " ");
  if (ABOUT_SCALING.test(words) && !/full|range|\b(min|max)|量程/i.test(words)) return "unclearScale";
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
    return kind && { kind, rank: KNOWN.size };
  }
  if (known.kind === "scale" && /div|÷|除|1 ?\/|10|\^|exp|%/i.test(heading)) return { kind: "unclearScale", rank: -1 };
  // Hex settles the numbering, so it is the safer of two address columns.
  return known.kind === "address" && saysHex(heading) ? { ...known, rank: known.rank - KNOWN.size } : known;
}

/** The columns that a row would name if it were the header. */
export function columnsOf(cells: readonly string[]): Columns {
  const found = cells.flatMap((heading, index) => {
    const known = recognise(heading);
    return known ? [{ ...known, index, heading }] : [];
  });
  const columns: Partial<Record<ColumnKind, Column>> = {};
  for (const kind of new Set(found.map((each) => each.kind))) {
    const [best, ...rivals] = found.filter((each) => each.kind === kind).sort((a, b) => a.rank - b.rank);
    if (best) columns[kind] = { ...best, rivals };
  }
  if (columns.address || !columns.offset) return columns;
  const { offset, ...others } = columns;
  return { ...others, address: offset };
}
