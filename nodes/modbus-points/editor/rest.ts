// The fields with which a points node stops its device: `pulse`, `rest` and `offAtStart`.
import { parseMap } from "../../../src/maps/parse-map";
import { planRest } from "../../../src/maps/rest-plan";
import type { RegisterMap } from "../../../src/maps/types";
import { planWrites } from "../../../src/maps/write-plan";
import { isBlank } from "../../../src/values";
import { unless } from "../../common/editor/checks";
import { comboBox, type Suggestion } from "../../common/editor/controls/combo";
import { listBox, type Item } from "../../common/editor/controls/list";
import { tickedByPulse } from "../../common/editor/controls/ticked-by-pulse";
import { isEnv, parsed, readByRule, toBoolean, toInteger, type Draft } from "../../common/editor/draft";
import { mayDo } from "../../common/editor/fields/polling";
import { translatorFor, type Translate } from "../../common/editor/red";
import { asName, onRenames } from "../../common/editor/renames";
import type { Check, Control, Fields } from "../../common/editor/spec";
import { OFF_AT_START, PULSE } from "../../common/fields/pulse";
import { REST } from "../fields";
import { mapOf } from "./chosen-map";

const say: Translate = (key, values) => translatorFor("dcon-modbus-points")(`node.rest.${key}`, values);

const isUsed = (draft: Draft): boolean => (toInteger(draft.get("pulse")) ?? 0) > 0 || toBoolean(draft.get("offAtStart")) === true;
const isUnused = (draft: Draft): boolean => toInteger(draft.get("pulse")) === 0 && !draft.mayBeOn("offAtStart");
const hasFixedAddress = (draft: Draft): boolean => !draft.is("address", "msg");
const entriesOf = (value: unknown): [string, unknown][] => Object.entries(parsed(() => readByRule(REST, value)) ?? {});

/** Nothing if there is no map, if it is wrong, or if variables decide what it holds. */
function parsedMapOf(draft: Draft): RegisterMap | undefined {
  const map: Readonly<Record<string, unknown>> | undefined = mapOf(draft);
  return map && parsed(() => parseMap(map));
}

function writablePoints(draft: Draft): Suggestion[] {
  return (parsedMapOf(draft)?.points ?? []).filter(({ writable }) => writable).map(({ name }) => ({ value: name, label: name }));
}

function valuesOf(draft: Draft, name: string): Suggestion[] {
  const point = parsedMapOf(draft)?.points.find((each) => each.name === name);
  const plain = point?.kind === "number" ? ["0"] : point?.kind === "text" ? [] : ["false", "true"];
  return [...(point?.texts?.values() ?? plain)].map((value) => ({ value, label: value }));
}

/** A row for each point, saved as one object. */
const restBox: Control = (element, saved, context) => {
  const input = (cell: JQuery): JQuery => $('<input type="text">').appendTo(cell);
  const list = listBox(
    [
      {
        key: "point",
        build(cell, name) {
          const box = input(cell);
          onRenames(box, (mapId, rename) => mapId === mapOf(context.draft())?.id && box.val(asName(String(box.val()), rename)));
          return comboBox(writablePoints)(box, name, context);
        },
      },
      {
        key: "value",
        build(cell, value) {
          const name = (): string => String(cell.parent().find("input").first().val()).trim();
          const box = comboBox((draft) => valuesOf(draft, name()))(input(cell), value, context);
          return { read: () => (box.read() === String(value) ? value : box.read()) };
        },
      },
    ],
    () => ({}),
  )(
    element,
    entriesOf(saved).map(([point, value]) => ({ point, value })),
    context,
  );
  const entries = (): [string, unknown][] =>
    (list.read() as Item[])
      .filter(({ point, value }) => !isBlank(point) || !isBlank(value))
      .map(({ point, value }) => [String(point).trim(), value]);
  return {
    read: () => Object.fromEntries(entries()),
    remark: () => (new Map(entries()).size < entries().length ? say("twice") : undefined),
  };
};

const fitsTheMap: Check = (value, draft) => {
  if (!isUsed(draft)) return undefined;
  if (draft.station?.address === 0 && draft.medium?.isBroadcast(draft.station)) return say("broadcast");
  const entries = entriesOf(value);
  if (entries.length === 0) return say("needed");
  const map = parsedMapOf(draft);
  if (!map || entries.some(([, each]) => isEnv(each))) return undefined;
  if (parsed((field) => planRest(map, value, field))) return undefined;
  const row = entries.findIndex(
    (entry) => !parsed((field) => planWrites(map.points, Object.fromEntries([entry]), field, { ignoreLimits: true })),
  );
  return row >= 0 ? say("row", { row: row + 1 }) : say("together");
};

const forWrites = { applies: mayDo("write"), ifHidden: "ignored" } as const;

export const restFields: Fields = {
  pulse: { ...forWrites, rule: PULSE },
  rest: {
    ...forWrites,
    rule: REST,
    control: restBox,
    check: fitsTheMap,
    remark: (draft) => (isUnused(draft) && entriesOf(draft.get("rest")).length > 0 ? say("unused") : undefined),
  },
  offAtStart: {
    ...forWrites,
    rule: OFF_AT_START,
    control: tickedByPulse(hasFixedAddress),
    check: (value, draft) => unless(!toBoolean(value) || hasFixedAddress(draft), "fixedAddress"),
  },
};
