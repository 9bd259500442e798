import { tableOf } from "../../../src/maps/parse-point";
import { takesWrites, type Row } from "../../../src/maps/types";
import { isBlank } from "../../../src/values";
import { VirtualList } from "../../common/editor/controls/virtual-list";
import { isEnv, parsed, toBoolean, toWord, type Draft } from "../../common/editor/draft";
import { translatorFor, type Translate } from "../../common/editor/red";
import { onRenames } from "../../common/editor/renames";
import type { Check, Control } from "../../common/editor/spec";
import { allRowsOf, nameOf } from "../../modbus-map/editor/saved-map";
import { listedMap, mapOf } from "./chosen-map";

const say: Translate = (key, values) => translatorFor("dcon-modbus-points")(`node.names.${key}`, values);

export const namesIn = (value: unknown): string[] => (Array.isArray(value) ? value.map((name) => String(name).trim()) : []);

/** Nothing if there is no map, or if variables decide what it holds. */
function rowsOfMap(draft: Draft): readonly Row[] | undefined {
  const map = mapOf(draft);
  return map ? allRowsOf(map) : undefined;
}

export const knownNames: Check = (value, draft) => {
  if (!Array.isArray(value)) return say("noList");
  const offered = rowsOfMap(draft)?.map(nameOf);
  if (!offered || offered.some(isEnv)) return undefined;
  const known = new Set(offered);
  const missing = namesIn(value).filter((name) => !known.has(name) && !isEnv(name)).length;
  return missing === 0 ? undefined : say("missing", { missing });
};

/** Such as "in V · input register 30001". The start has its table's name before it, so that it is not taken for a reading. */
function detailsOf(row: Row, bitWrites: boolean): string {
  const table = parsed(() => tableOf(row));
  const isWhole = isBlank(row.bit) && isBlank(row.bits);
  const writable = toBoolean(row.writable) === true && table !== undefined && takesWrites(table) && (isWhole || bitWrites);
  return [
    !isBlank(row.unit) && say("inUnit", { unit: String(row.unit) }),
    table && !isBlank(row.start) && say(`place.${table}`, { start: String(row.start) }),
    writable && say(toBoolean(row.readable) === false ? "writeOnly" : "writable"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** A tick box for each point of the chosen map. A name that the map lacks is listed first, until it is dropped. */
export const namesBox: Control = (element, saved, context) => {
  let chosen = new Set(namesIn(saved));
  let rows: readonly Row[] | undefined;
  let bitWrites = false;
  /** What the list was last made from. */
  let sources: unknown[] = [];
  let listed: { name: string; row?: Row }[] = [];

  const filter = $('<input type="text" data-action="filter">').attr({ placeholder: say("filter"), "aria-label": say("filter") });
  const tally = $('<div class="dcon-caption dcon-aside" role="status">');
  const viewport = document.createElement("div");
  const list = new VirtualList(viewport, (position) => {
    const { name = "", row } = listed[position] ?? {};
    const box = $('<input type="checkbox">').prop("checked", chosen.has(name));
    box.on("input", () => (box.prop("checked") ? chosen.add(name) : chosen.delete(name)));
    const isMissing = !row && rows !== undefined && !isEnv(name);
    const details = $('<span class="dcon-aside">').text(row ? detailsOf(row, bitWrites) : isMissing ? say("notInMap") : "");
    const label = $("<span>").text(name).attr("title", name).toggleClass("dcon-reason", isMissing);
    return $('<label class="dcon-pick">').append(box, label, details)[0] as HTMLElement;
  });

  function relist(): void {
    const points = (rows ?? []).map((row) => ({ name: nameOf(row), row }));
    const known = new Set(points.map(({ name }) => name));
    const strangers = [...chosen].filter((name) => !known.has(name)).map((name) => ({ name }));
    const wanted = toWord(filter.val());
    listed = [...strangers, ...points].filter(({ name }) => toWord(name).includes(wanted));
    list.show(listed.length);
  }

  const button = (action: string, change: () => void): JQuery =>
    $('<button type="button" class="red-ui-button">')
      .attr("data-action", action)
      .text(say(action))
      .on("click", () => {
        change();
        relist();
        element.trigger("change");
      });
  const tickShown = button("tickShown", () => listed.forEach(({ name }) => chosen.add(name)));
  const clear = button("clear", () => chosen.clear());
  element.append($('<div class="dcon-tools">').append(filter.on("input", relist), tickShown, clear), viewport, tally);

  onRenames(element, (mapId, rename) => {
    if (mapId === mapOf(context.draft())?.id) chosen = new Set([...chosen].map(rename));
  });

  return {
    read: () => [...chosen],
    update(draft) {
      const map = mapOf(draft);
      const now = [map, map?.points, map?.library, map?.numbering, map?.bitWrites];
      if (sources.length === 0 || now.some((source, index) => source !== sources[index])) {
        [sources, rows, bitWrites] = [now, rowsOfMap(draft), toBoolean(map?.bitWrites) === true];
        relist();
      }
      tally.text(
        !map
          ? say(listedMap(draft) ? "unknownMap" : "noMap")
          : say(chosen.size === 0 ? "all" : "some", { chosen: chosen.size, points: rows?.length ?? "?" }),
      );
    },
  };
};
