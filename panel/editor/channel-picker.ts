import { channelLabels } from "../../src/catalog/labels";
import type { Model } from "../../src/catalog/types";
import { groupsOf, PICK_GROUPS, writes, type ChannelPicks, type PickGroup } from "./channel-picks";
import { box, button, checkbox, say, section, ticked } from "./ui";

function groupPicker(model: Model, group: PickGroup): { element: JQuery; read(): ChannelPicks[PickGroup] } {
  const all = writes(group) ? $() : checkbox(true);
  const channels = PICK_GROUPS[group].flatMap((kind) =>
    channelLabels(model, kind).map((label, channel) => ({ kind, channel, label, tick: checkbox(writes(group) && channel === 0) })),
  );
  all.on("change", () => channels.forEach(({ tick }) => tick.prop("checked", false)));
  for (const { tick } of channels) tick.on("change", () => all.prop("checked", false));
  const ticks = box("dcon-ticks").append(
    writes(group) ? [] : ticked(all, say("add.allChannels")),
    channels.map(({ tick, label }) => ticked(tick, label)),
  );
  const title = say(`add.group.${group}`);
  return {
    element: section(title, ticks).attr({ role: "group", "aria-label": title, "data-group": group }),
    read: () => (all.is(":checked") ? "all" : channels.filter(({ tick }) => tick.is(":checked"))),
  };
}

/** Asks which channels get nodes. It starts with all readings, and the first output. */
export function channelPicker(model: Model, add: (picks: ChannelPicks, control: JQuery) => unknown, cancel: () => void): JQuery {
  const groups = groupsOf(model).map((group) => ({ group, ...groupPicker(model, group) }));
  const picks = (): ChannelPicks => Object.fromEntries(groups.map(({ group, read }) => [group, read()]));
  const confirm: JQuery = button(say("add.confirm"), () => add(picks(), confirm), "check").addClass("dcon-add-picked");
  const element = box("dcon-picker").append(
    groups.map((each) => each.element),
    box("dcon-buttons").append(confirm, button(say("cancel"), cancel)),
  );
  return element.on("change", () => void confirm.prop("disabled", element.find(":checked").length === 0));
}
