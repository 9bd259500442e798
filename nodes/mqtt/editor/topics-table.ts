import type { Signal } from "../../../src/mqtt/signals";
import { isLevel, keyOf } from "../../../src/mqtt/topics";
import { VirtualList } from "../../common/editor/controls/virtual-list";
import { isEnv, toWord, type Draft } from "../../common/editor/draft";
import { goneKeys, isGone } from "./checks";
import { HeldFields } from "./held-fields";
import { say } from "./strings";
import { survey, type Surveyed } from "./survey";
import { deviceRow, signalRow } from "./topic-rows";

/** A longer one would push the device's name out of its row. */
const LONGEST_PREFIX_SHOWN = 14;

interface Line {
  readonly device: Surveyed;
  readonly signal?: Signal;
}

function linesOf(devices: readonly Surveyed[], wanted: string): Line[] {
  return devices.flatMap((device) => {
    const signals = (device.isChosen && device.fitted && device.signals) || [];
    const shown = signals.filter(
      ({ label, readable, settable }) => (readable || settable) && toWord(keyOf(device.name, label)).includes(wanted),
    );
    return shown.length > 0 || toWord(device.name).includes(wanted) ? [{ device }, ...shown.map((signal) => ({ device, signal }))] : [];
  });
}

function dropGone(held: HeldFields, draft: Draft): void {
  const gone = (key: string): boolean => isGone(key, draft);
  for (const field of ["devices", "writable", "omit"] as const) held.replaceKeys(field, gone);
  for (const field of ["intervals", "labels", "deadbands"] as const) held.replaceEntries(field, gone);
}

/** Brings the table to life, and gives the function with which it follows the fields. */
export function topicsTable(form: JQuery): (draft: Draft) => void {
  const element = form.find(".dcon-topics");
  const held = HeldFields.of(element);
  const filter = $('<input type="text" data-action="filter">').attr({
    placeholder: say("table.filter"),
    "aria-label": say("table.filter"),
  });
  const drop = $('<button type="button" class="red-ui-button" data-action="drop">').text(say("table.drop"));
  const heads = ["", "signal", "labels", "deadbands", "writable"].map((column) => $("<span>").text(column && say(`column.${column}`)));
  const [viewport, caption] = [document.createElement("div"), $('<div class="dcon-caption dcon-aside">')];
  element.append(
    $('<div class="dcon-tools">').append(filter, drop),
    $('<div class="dcon-cells dcon-heads">').append(heads),
    viewport,
    caption,
  );

  let current: { draft: Draft; devices: Surveyed[]; lines: Line[]; prefix: string; clashing: Set<string> } | undefined;
  let shownAs = "";

  function mark(row: JQuery): JQuery {
    const name = String(row.find("[data-field=labels]").val() ?? "").trim();
    const isWrong = current?.clashing.has(String(row.attr("data-key"))) || (name !== "" && !isEnv(name) && !isLevel(name));
    return row
      .toggleClass("dcon-wrong", isWrong)
      .toggleClass("dcon-omitted", row.find("[data-field=omit]:enabled:not(:checked)").length > 0);
  }

  const list = new VirtualList(viewport, (position) => {
    const { lines = [], prefix = "", devices = [] } = current ?? {};
    const { device, signal } = lines[position] as Line;
    const start = prefix.length > LONGEST_PREFIX_SHOWN ? "…" : prefix;
    return mark(signal ? signalRow(held, start, device, signal) : deviceRow(held, start, device, devices))[0] as HTMLElement;
  });

  drop.on("click", () => {
    if (current) dropGone(held, current.draft);
    element.trigger("change");
  });

  return (draft) => {
    const devices = survey(draft);
    const [prefix, lines] = [draft.text("topic") || "…", linesOf(devices, toWord(filter.val()))];
    const clashing = devices.flatMap(({ name, choices, signals = [] }) =>
      choices
        .clashes(signals)
        .flat()
        .map(({ label }) => keyOf(name, label)),
    );
    current = { draft, devices, lines, prefix, clashing: new Set(clashing) };
    // Rows are built anew only if they must be, since that takes the focus from a cell.
    const looks = JSON.stringify([
      prefix,
      lines.map(({ device, signal }) => signal ?? [device.name, device.title, device.fitted, device.isChosen]),
    ]);
    if (looks !== shownAs) list.show(lines.length);
    shownAs = looks;
    for (const row of $(viewport).find(".dcon-cells").toArray()) mark($(row));
    drop.toggle(goneKeys(draft).length > 0);
    caption.text(devices.length > 0 ? say("table.caption", { status: `${prefix}/status` }) : say("table.noDevices"));
  };
}
