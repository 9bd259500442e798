// The rows of the table of topics: one for each device, and under it one for each of its signals.
import type { Signal } from "../../../src/mqtt/signals";
import { keyOf, levelFor, splitKey, STATUS } from "../../../src/mqtt/topics";
import type { HeldFields, ListField, Matches, ObjectField } from "./held-fields";
import { say } from "./strings";
import type { Surveyed } from "./survey";

/** The cells of one device or signal, which the fields know by `key`. */
class Cells {
  constructor(
    private readonly held: HeldFields,
    private readonly key: string,
    private readonly matches: Matches,
  ) {}

  /** With `inverted`, the key is in the list while the box is not ticked. */
  tick(field: ListField, inverted = false): JQuery {
    const list = this.held.list(field);
    const box = this.input("checkbox", field, list).prop("checked", list !== undefined && list.some(this.matches) !== inverted);
    return box.on("input", () => this.held.replaceKeys(field, this.matches, ...(box.prop("checked") === inverted ? [] : [this.key])));
  }

  text(field: ObjectField, placeholder = ""): JQuery {
    const entries = this.held.entries(field);
    const box = this.input("text", field, entries).attr({ placeholder });
    box.val(String(entries?.findLast(([key]) => this.matches(key))?.[1] ?? ""));
    return box.on("input", () => {
      const text = String(box.val()).trim();
      this.held.replaceEntries(field, this.matches, ...(text === "" ? [] : [[this.key, text] as [string, string]]));
    });
  }

  input(type: string, field: string, value: unknown): JQuery {
    return $("<input>")
      .attr({ type, "data-field": field, "aria-label": `${this.key}: ${say(`column.${field}`)}` })
      .prop("disabled", !value);
  }
}

const textCell = (text: string, tag = "<span>"): JQuery => $(tag).text(text).attr("title", text);
const rowOf = (key: string, ...cells: JQuery[]): JQuery => $('<div class="dcon-cells">').attr("data-key", key).append(cells);

function noteOn({ title, fitted, signals, mapId }: Surveyed): string {
  if (!fitted) return say("table.notFitted");
  return signals ? title : say(mapId === undefined ? "table.undetected" : "table.unknownMap");
}

/** An empty list stands for all devices, so the last tick cannot be taken away. */
function deviceTick(cells: Cells, held: HeldFields, device: Surveyed, all: readonly Surveyed[]): JQuery {
  const isLast = device.isChosen && all.filter(({ isChosen }) => isChosen).length === 1;
  const box = cells.input("checkbox", "devices", !isLast && held.list("devices")).prop("checked", device.isChosen);
  return box.on("input", () => {
    const chosen = all.filter((each) => (each === device ? box.prop("checked") : each.isChosen));
    held.values.devices = chosen.length === all.length ? [] : chosen.map(({ name }) => name);
  });
}

export function deviceRow(held: HeldFields, prefix: string, device: Surveyed, all: readonly Surveyed[]): JQuery {
  const { name, isChosen } = device;
  const cells = new Cells(held, name, (key) => key.trim() === name);
  const topic = textCell(isChosen ? `${prefix}/${levelFor(name)}/${STATUS}` : "");
  const interval = $('<label class="dcon-interval">').append(
    $("<span>").text(say("table.every")),
    cells.text("intervals"),
    $("<span>").text("ms"),
  );
  const about = $('<span class="dcon-topic">').append(topic, textCell(noteOn(device)).addClass("dcon-aside"));
  return rowOf(name, deviceTick(cells, held, device, all), textCell(name, "<b>"), about, isChosen ? interval : $("<span>")).addClass(
    "dcon-device",
  );
}

export function signalRow(held: HeldFields, prefix: string, { name, mapId }: Surveyed, signal: Signal): JQuery {
  const { label, type, unit, readable, settable } = signal;
  const matches: Matches = (key) => {
    const [device, other] = splitKey(key);
    return device === name && (mapId === undefined ? other.toUpperCase() : other) === label;
  };
  const cells = new Cells(held, keyOf(name, label), matches);
  const details = [unit, !readable && say("table.writeOnly")].filter(Boolean).join(", ");
  return rowOf(
    keyOf(name, label),
    cells.tick("omit", true),
    textCell(details ? `${label} (${details})` : label),
    $('<span class="dcon-topic">').append(textCell(`${prefix}/${levelFor(name)}/`), cells.text("labels", levelFor(label))),
    type === "number" && readable ? cells.text("deadbands") : $("<span>"),
    settable ? cells.tick("writable") : $("<span>"),
  );
}
