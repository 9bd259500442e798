// The register list in a dialog, and the button that saves it.
import type { Point } from "../../../../src/maps/types";
import {
  accessOf,
  bitsOf,
  inListOrder,
  orderOf,
  referenceOf,
  registerListCsv,
  typeOf,
  type ListedPoint,
} from "../../../../src/server/register-list";
import { VirtualList } from "../controls/virtual-list";
import { download } from "../download";
import { translate, type Translate } from "../red";
import { actionButton, gridRow, headingsOf, textCell } from "../table/elements";

const say: Translate = (key, values) => translate(`registers.${key}`, values);

function scalingOf(point: Point): string {
  if (point.kind !== "number") return "";
  const { scale, offset, exponent, unit } = point;
  const parts = [
    scale !== 1 && `× ${scale}`,
    exponent && `× 10^${exponent.name}`,
    offset !== 0 && `${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`,
    unit,
  ];
  return parts.filter(Boolean).join(" ");
}

function formatOf(point: Point): string {
  const [bits, order] = [bitsOf(point), orderOf(point)];
  // In one register, two of the four orders are the same.
  const isPlain = point.count === 1 && (order === "ABCD" || order === "CDAB");
  return [typeOf(point), bits && `[${bits}]`, !isPlain && order].filter(Boolean).join(" ");
}

const CELLS: Readonly<Record<string, (listed: ListedPoint) => string>> = {
  unit: ({ unit }) => String(unit),
  name: ({ point }) => point.name,
  table: ({ point }) => say(`table.${point.table}`),
  offset: ({ point }) => String(point.start),
  reference: ({ point }) => referenceOf(point),
  type: ({ point }) => formatOf(point),
  scaling: ({ point }) => scalingOf(point),
  access: ({ point }) => accessOf(point),
};

/** Builds the list in `element`, and gives the function that fills it. `note` says what the list lacks. */
export function registerView(element: JQuery): (points: readonly ListedPoint[], note: string) => void {
  let shown: readonly ListedPoint[] = [];
  let key: string | undefined;
  const save = actionButton(say, "save", "download", () => download({ name: "registers.csv", text: registerListCsv(shown) }));
  const [aside, viewport] = [$('<span class="dcon-aside">'), document.createElement("div")];
  const table = $("<div>").append(headingsOf(say, Object.keys(CELLS)), viewport);
  element.addClass("dcon-registers").append($('<div class="dcon-tools">').append(save, aside), table);
  const list = new VirtualList(viewport, (position) => {
    const listed = shown[position];
    return gridRow(...(listed ? Object.entries(CELLS).map(([column, textOf]) => textCell(column, textOf(listed))) : []));
  });
  return (points, note) => {
    aside.text(note);
    save.prop("disabled", points.length === 0);
    table.toggle(points.length > 0);
    shown = inListOrder(points);
    const next = registerListCsv(shown);
    if (next !== key) list.show(shown.length);
    key = next;
  };
}
