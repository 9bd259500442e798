// How a row's value lies in its registers: its type, length, byte order and bits.
import type { WordOrder } from "../../../protocol/register-data";
import { t } from "../../../text";
import { holdsBits, type PointType } from "../../types";
import type { ImportedPoint } from "../contract";
import { problem, WordError } from "../problems";
import { combinedOrder, orderNamed } from "../words/orders";
import { plain, yesOrNo } from "../words/spelling";
import { splitSize, typeNamed, typeWithSign, type NamedType } from "../words/types";
import { bitsOf } from "./bits";
import { addressNumber } from "./cell-of";
import { shown, type Notes, type RowCells } from "./cells";
import { registersOf } from "./length-column";
import type { Place } from "./place";

type Layout = Pick<ImportedPoint, "dataType" | "order" | "length" | "bit" | "bits">;

function signOf(cells: RowCells): boolean | undefined {
  const text = cells.text("signed");
  return /^(signed|有符号)$/i.test(text) ? true : /^(unsigned|无符号)$/i.test(text) ? false : yesOrNo(text);
}

/** The type that the row names, in the user's sense if the user has given one. */
export function namedTypeOf(cells: RowCells): NamedType | undefined {
  const text = cells.code("type");
  const { word, size } = splitSize(text);
  const meaning = cells.meaningOf("type", cells.text("type")) ?? cells.meaningOf("type", word);
  const meant = meaning === undefined ? undefined : typeNamed(meaning);
  if (meant) return { size: meant.type === "string" ? size : undefined, ...meant };
  const signed = signOf(cells);
  return (signed === undefined ? undefined : typeWithSign(text, signed)) ?? typeNamed(text);
}

function unknownType(cells: RowCells): WordError {
  const expected = t`a type whose size and sign are clear, such as uint16, int32, float32 or string`;
  const { word } = splitSize(cells.code("type"));
  return new WordError("type", word, word === "" ? t`it has no type` : cells.refuse("type", expected).text);
}

function orderOf(cells: RowCells, named: NamedType): WordOrder | undefined {
  // A bare "Order" may number the rows.
  const all = cells.all("order").filter(({ heading, text }) => plain(heading) !== "order" || !/^\d{1,3}$/.test(text));
  const orders = all.map((cell) => {
    const order = orderNamed(cell.heading, cells.meaningOf("order", cell.text) ?? cell.text, all.length > 1);
    if (order) return order;
    throw new WordError("order", cell.text, t`${shown(cell)}, but must be one of ABCD, CDAB, BADC, DCBA`);
  });
  // "Swap: no" says nothing against an order in the type.
  if (all.every(({ text }) => yesOrNo(text) === false)) return named.order;
  const order = combinedOrder(orders);
  if (order !== (named.order ?? order)) throw cells.refuse("order", t`one of ${named.order ?? order}`);
  return order;
}

/** ioBroker's `le` reverses every byte. Other lists may mean only the words by it. */
function checkLittleEndian(cells: RowCells, { type }: NamedType, notes: Notes): void {
  const word = cells.text("type");
  const isOpen = cells.habits.program !== "ioBroker" && cells.all("order").length === 0 && !cells.meaningOf("type", word);
  if (isOpen && (registersOf(type) ?? 0) > 1 && /(?<!doub|sing)le$/.test(plain(word)))
    notes.check(t`${cells.shown("type")}, which was taken for the order DCBA, but may mean CDAB`);
}

/** How many registers the row spans, if the list has a column for its last address. */
function registersUpToLast({ section, row, habits }: RowCells): number | undefined {
  const [first, last] = (["address", "lastAddress"] as const).map((kind) => addressNumber(section, row, habits.hexAddresses, kind));
  const count = (last ?? NaN) - (first ?? NaN) + 1;
  return count > 0 ? count : undefined;
}

/** The registers of `string[6]`, in a row that has no length. */
function stringLength(cells: RowCells, { size, sizeCountsBytes }: NamedType, notes: Notes): number | undefined {
  if (size === undefined) return undefined;
  const { stringSizes, room } = cells.habits;
  const known = sizeCountsBytes ?? (stringSizes && stringSizes === "bytes");
  // Where no address shows it, square brackets count registers as in Victron's list, and round ones characters as in SunSpec's.
  const hasSquareBrackets = cells.code("type").endsWith("]");
  const length = (known ?? !hasSquareBrackets) ? Math.ceil(size / 2) : size;
  const gap = room.get(cells.row.line) ?? NaN;
  if ((gap > 0 && gap < length) || (known === undefined && !hasSquareBrackets))
    notes.check(t`${cells.shown("type")}, which was taken for ${length} registers, but may count registers or characters`);
  return length;
}

function dataTypeOf(cells: RowCells, { type }: NamedType, registers: number | undefined): PointType {
  if (type === "bool") return "uint16";
  if (type !== "signed" && type !== "unsigned" && type !== "ignore") return type;
  const sized = typeNamed(`${type} ${16 * (registers ?? 0)}`);
  if (!sized) throw unknownType(cells);
  return dataTypeOf(cells, sized, registers);
}

function bitTableLayout(cells: RowCells, named: NamedType | undefined, { count, bit, isNamed }: Place): Layout {
  if (!named && cells.text("type") !== "") throw unknownType(cells);
  // Some programs give every row a register's type, and tell the coils by their function code.
  const isFiller = isNamed && named?.type.endsWith("int16");
  if (named && named.type !== "bool" && !isFiller) throw cells.refuse("type", t`bool for a coil or a discrete input`);
  // Lists write 0 where a length does not matter.
  if ((cells.number("length") || 1) !== 1 || (count ?? 1) !== 1) throw problem(t`it has several bits. Give each a row`);
  if (Number(bit ?? 0) !== 0 || !/^0?$/.test(cells.code("bit"))) throw problem(t`a coil or a discrete input has no ${"bit"}`);
  return {};
}

export function layoutOf(cells: RowCells, named: NamedType | undefined, place: Place, notes: Notes): Layout {
  if (holdsBits(place.table)) return bitTableLayout(cells, named, place);
  if (!named) throw unknownType(cells);
  const stated = cells.number("length") || undefined;
  const registers = stated && (named.type === "bool" && stated === 1 ? 1 : Math.ceil(stated / cells.habits.lengthOfRegister));
  const spanned = registersUpToLast(cells);
  const given = registers ?? place.count ?? spanned;
  const dataType = dataTypeOf(cells, named, given);
  const length = dataType === "string" ? (given ?? stringLength(cells, named, notes)) : undefined;
  const width = registersOf(dataType) ?? length;
  if (spanned !== undefined && spanned !== width) notes.check(t`it takes ${spanned} registers, but ${dataType} takes ${width ?? 0}`);
  const gap = cells.habits.room.get(cells.row.line) ?? NaN;
  if (dataType === "string" && registers && gap > 0 && gap < registers)
    notes.check(t`${cells.shown("length")}, which was taken for ${registers} registers, but may count registers or characters`);
  const misfit = [registers, place.count].find((each) => each !== undefined && each !== width);
  if (misfit !== undefined) throw problem(t`it takes ${misfit} registers, but ${dataType} takes ${width ?? 0}`);
  if (dataType !== "string" && (named.size ?? width) !== width) throw problem(t`it has several values. Give each a row`);
  const signed = signOf(cells);
  if (signed !== undefined && dataType.includes("int") && signed !== dataType.startsWith("int"))
    throw problem(t`${cells.shown("signed")}, but the type is ${dataType}`);
  checkLittleEndian(cells, named, notes);
  return { dataType, order: orderOf(cells, named), length, ...bitsOf(cells, named, dataType, place) };
}
