import { scaled } from "../../../src/maps/decode";
import type { ImportedPoint } from "../../../src/maps/import/contract";
import type { LibraryDevice } from "../../../src/maps/library";
import { parseNumber } from "../../../src/values";
import { parsed } from "../../../nodes/common/editor/draft";
import { addPoint } from "../../../nodes/modbus-map/editor/add-point";
import { box, button, hint, Notice, onEnter, row, say, select, setText, textInput } from "../ui";
import { referenceOf, showPlace, type Choice } from "./choice";
import { editorMaps, mapLabel } from "./editor-maps";
import { showFormat, showGuess } from "./guesses";

const NEW_MAP = "";

export interface MapOwner {
  /** The name that a new map starts with. */
  readonly newName: string;
  /** The unit's map, if it has one. */
  current(): string | undefined;
  /** The library device that the unit is said to be. */
  device(): LibraryDevice | undefined;
  /** Throws a sentence for the user if that map, or a new one, would not read the value as the unit needs. */
  admit(choice: Choice, mapId: string | undefined): void;
  added(mapId: string): void;
}

export interface PointForm {
  readonly element: JQuery;
  readonly choice: Choice;
  /** The map that the point has been added to. */
  addedTo(): string | undefined;
  /** The point as typed so far. Throws a sentence for the user if its scale is wrong. */
  point(): ImportedPoint;
}

/** Names a value of the viewer, and adds it to a map. */
export function pointForm(choice: Choice, owner: MapOwner): PointForm {
  const { table, start, guess } = choice;
  const isNumber = guess !== undefined && guess.format.dataType !== "string";
  const name = textInput(say("point.name")).attr("name", "name");
  const scale = textInput(say("point.scale"), String(guess?.scale ?? "")).attr({ name: "scale", placeholder: "1" });
  const unit = textInput(say("point.unit"), guess?.unit).attr("name", "unit");
  const maps = editorMaps().map((each) => [each.id, mapLabel(each)] as const);
  const map = select(say("map.label"), [...maps, [NEW_MAP, say("point.newMap")]]).attr("name", "map");
  map.val(maps.find(([id]) => id === owner.current())?.[0] ?? NEW_MAP);
  const mapName = textInput(say("point.mapName"), owner.newName).attr("name", "mapName");
  const mapNameRow = row(say("point.mapName"), mapName);
  const preview = hint("").addClass("dcon-point-preview");
  const notice = new Notice();
  let addedTo: string | undefined;

  const textIn = (control: JQuery): string => String(control.val() ?? "").trim();
  /** Nothing if it is no number, or 0. */
  const factor = (): number | undefined => parsed((field) => parseNumber(textIn(scale) || 1, field)) || undefined;

  function update(): void {
    const by = factor();
    mapNameRow.toggle(map.val() === NEW_MAP);
    if (!guess || !isNumber) return;
    const value =
      by === 1 || !Number.isFinite(Number(guess.value))
        ? showGuess(guess)
        : by && scaled({ scale: by, offset: 0, format: guess.format }, guess.value);
    setText(preview, value === undefined ? "" : say("point.preview", { value: `${value} ${textIn(unit)}`.trim() }));
  }

  function point(): ImportedPoint {
    const by = factor();
    if (by === undefined) throw new Error(say("point.badScale"));
    const scaling = { ...(by !== 1 && { scale: by }), ...(textIn(unit) && { unit: textIn(unit) }) };
    return { name: textIn(name) || referenceOf(choice), table, start, ...guess?.format, ...scaling };
  }

  function add(): void {
    if (!textIn(name)) throw new Error(say("point.needsName"));
    owner.admit(choice, textIn(map) || undefined);
    const added = addPoint(map.val() === NEW_MAP ? { newName: textIn(mapName) } : { id: textIn(map) }, point());
    addedTo = added.id;
    owner.added(added.id);
    // The fields go, so that a second click adds no second point.
    fields.detach();
    notice.show(say("point.added", { name: added.name }), "success");
    // Or else the card's head would take the focus, and a second Enter would close the card.
    notice.element.attr("tabindex", -1).trigger("focus");
  }

  const submit: JQuery = button(say("point.add"), () => notice.attempt(submit, async () => add()), "plus").addClass("dcon-add-point");
  const fields = box("").append(
    row(say("point.name"), name),
    isNumber ? [row(say("point.scale"), scale), row(say("point.unit"), unit), preview] : [],
    row(say("map.label"), map),
    mapNameRow,
    box("dcon-buttons").append(submit),
  );
  onEnter(fields.on("input change", update), () => submit.trigger("click"));
  update();
  const title = [guess && showFormat(guess.format), showPlace(choice)].filter(Boolean).join(" · ");
  const element = box("dcon-point-form").append(box("dcon-point-title").text(title), fields, notice.element);
  return { element, choice, point, addedTo: () => addedTo };
}
