import { scaled } from "../../../src/maps/decode";
import { parseNumber } from "../../../src/values";
import { parsed } from "../../../nodes/common/editor/draft";
import { addPoint } from "../../../nodes/modbus-map/editor/add-point";
import { box, button, hint, Notice, row, say, select, setText, textInput } from "../ui";
import { showPlace, type Choice } from "./choice";
import { editorMaps, mapLabel } from "./editor-maps";
import { showFormat, showGuess } from "./guesses";

const NEW_MAP = "";

export interface MapOwner {
  /** The name that a new map starts with. */
  readonly newName: string;
  /** The unit's map, if it has one. */
  current(): string | undefined;
  added(mapId: string): void;
}

/** Names a value of the viewer, and adds it to a map. */
export function pointForm(choice: Choice, owner: MapOwner): JQuery {
  const { table, start, guess } = choice;
  const isNumber = guess !== undefined && guess.format.dataType !== "string";
  const name = textInput(say("point.name")).attr("name", "name");
  const scale = textInput(say("point.scale"), String(guess?.scale ?? "")).attr({ name: "scale", placeholder: "1" });
  const unit = textInput(say("point.unit")).attr("name", "unit");
  const maps = editorMaps().map((each) => [each.id, mapLabel(each)] as const);
  const map = select(say("map.label"), [...maps, [NEW_MAP, say("point.newMap")]]).attr("name", "map");
  map.val(maps.find(([id]) => id === owner.current())?.[0] ?? NEW_MAP);
  const mapName = textInput(say("point.mapName"), owner.newName).attr("name", "mapName");
  const mapNameRow = row(say("point.mapName"), mapName);
  const preview = hint("").addClass("dcon-point-preview");
  const notice = new Notice();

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

  function add(): void {
    const by = factor();
    if (!textIn(name)) throw new Error(say("point.needsName"));
    if (by === undefined) throw new Error(say("point.badScale"));
    const point = { name: textIn(name), table, start, ...guess?.format, ...(by !== 1 && { scale: by }) };
    const to = map.val() === NEW_MAP ? { newName: textIn(mapName) } : { id: textIn(map) };
    const added = addPoint(to, { ...point, ...(textIn(unit) && { unit: textIn(unit) }) });
    owner.added(added.id);
    // The fields go, so that a second click adds no second point.
    fields.remove();
    notice.show(say("point.added", { name: added.name }), "success");
  }

  const submit: JQuery = button(say("point.add"), () => notice.attempt(submit, async () => add()), "plus").addClass("dcon-add-point");
  const fields = box("").append(
    row(say("point.name"), name),
    isNumber ? [row(say("point.scale"), scale), row(say("point.unit"), unit), preview] : [],
    row(say("map.label"), map),
    mapNameRow,
    box("dcon-buttons").append(submit),
  );
  fields.on("input change", update).on("keydown", "input", ({ key, originalEvent }) => {
    if (key === "Enter" && !originalEvent?.isComposing) submit.trigger("click");
  });
  update();
  const title = [guess && showFormat(guess.format), showPlace(choice)].filter(Boolean).join(" · ");
  return box("dcon-point-form").append(box("dcon-point-title").text(title), fields, notice.element);
}
