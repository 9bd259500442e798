// Some cells affect a row's value in a way that a point cannot express, such as a formula or a "Gain" that may multiply or divide.
// Ignoring one would give a wrong value that looks right, so its row is left out.
import { quote, t } from "../../text";
import { problem, shown, type Cell, type RowCells } from "./cells";
import { plain } from "./headings";
import { typeNamed, yesOrNo } from "./words";

export function changesScale({ heading, text }: Cell, hasScale: boolean): boolean {
  // Beside a scale, these only say how fine the value is.
  if (hasScale && /decimal|precision|resolution|小数|精度|分辨率/.test(plain(heading))) return false;
  const countsDigits = /decimal|precision|小数|^sf$|10/.test(plain(heading));
  return text !== "0" && (text !== "1" || countsDigits);
}

function refuseCalculations(cells: RowCells): void {
  const [formula] = cells.all("formula");
  if (formula) throw problem(t`it has the formula ${quote(formula.text)}, and formulas are not evaluated`);
  if (cells.all("isScale").some(({ text }) => yesOrNo(text) !== false)) throw problem(t`isScale is set, which has no match here`);
  const unclear =
    [...cells.all("unclearScale"), ...cells.rivals("scale")].find((cell) => changesScale(cell, cells.text("scale") !== "")) ??
    // SMA's formats for numbers with fixed decimals.
    cells.rivals("type").find(({ text }) => /^(FIX[1-9]|TEMP)$/.test(text));
  if (unclear) throw problem(t`${shown(unclear)}, which may multiply or divide. Put what multiplies in a column named "scale"`);
}

function contradictsSign({ text }: Cell, type: string | undefined): boolean {
  const signed = /^(signed|有符号)$/i.test(text) ? true : /^(unsigned|无符号)$/i.test(text) ? false : yesOrNo(text);
  return signed !== undefined && type?.includes("int") === true && signed !== type.startsWith("int");
}

function refuseOtherLayouts(cells: RowCells): void {
  const unread =
    cells.all("swap").find(({ text }) => yesOrNo(text) !== false) ??
    cells.rivals("order").find(({ heading, text }) => plain(heading) !== "order" && plain(text) !== plain(cells.text("order"))) ??
    cells.all("signed").find((cell) => contradictsSign(cell, typeNamed(cells.code("type"))?.type));
  if (unread) throw problem(t`${shown(unread)}. Say that in the type instead, such as int16 or "float32 CDAB"`);
  if (cells.habits.allBitsAreZero && typeNamed(cells.code("type"))?.type.includes("16"))
    throw problem(t`${quote(cells.heading("bit"))} is 0 in every row. Remove that column for whole registers, or give a bit the type bool`);
}

/** Throws the reason to leave the row out, if it has one. */
export function refuseUnsupportedCells(cells: RowCells): void {
  const [device] = cells.all("device");
  if (device && device.text !== cells.habits.firstDevice)
    throw problem(t`${shown(device)}, so it is of another device than the first row. Give each kind of device its own map`);
  refuseCalculations(cells);
  refuseOtherLayouts(cells);
}
