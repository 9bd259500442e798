// Some cells affect a row's value in a way that a point cannot express, such as a second scale.
// Ignoring one would give a wrong value that looks right, so its row is left out.
import { t } from "../../../text";
import { saysFineness } from "../columns/headings";
import { problem } from "../problems";
import { plain, yesOrNo } from "../words/spelling";
import { shown, type Cell, type RowCells } from "./cells";

export function changesScale({ heading, text }: Cell, hasScale: boolean): boolean {
  // Beside a scale, or as ±0.5 %, these only say how fine the value is.
  if (saysFineness(heading) && (hasScale || /[±%]/.test(text))) return false;
  const countsDigits = /precision|^sf$|10/.test(plain(heading));
  return text !== "0" && (text !== "1" || countsDigits);
}

/** Throws the reason to leave the row out, if it has one. */
export function refuseUnsupportedCells(cells: RowCells): void {
  const [device] = cells.all("device");
  const chosen = cells.options.device ?? cells.habits.devices[0];
  if (device && chosen !== undefined && device.text !== chosen)
    throw problem(t`${shown(device)}, so it is not of the device ${chosen}. Give each kind of device its own map`);
  const second = [...cells.all("unclearScale"), ...cells.rivals("scale")].find((cell) => changesScale(cell, cells.text("scale") !== ""));
  if (second) throw problem(t`${shown(second)}, which may multiply or divide. Give that column the role scale, or ignore it`);
  const inverted = cells.all("inverted").find(({ text }) => yesOrNo(text) !== false);
  if (inverted) throw problem(t`${shown(inverted)}, and a point cannot be inverted`);
}
