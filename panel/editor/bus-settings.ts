// The line settings of a bus's config node, which may be ahead of those of the running bus.
import { RED, type EditorNode } from "../../nodes/common/editor";
import { isEnv, toBoolean, toInteger } from "../../nodes/common/editor/draft";
import { editNode, isOnLockedFlow } from "../../nodes/common/editor/edits";
import type { BusStatus, ModuleCard } from "../contract";
import { suits, type LineSettings } from "../line-settings";
import { say } from "./ui";

/** What the bus will have after a deploy. A variable is taken to keep its value. */
export function editedSettings(busId: string, running: BusStatus): LineSettings {
  const { baudRate, checksum } = RED.nodes.node(busId) ?? ({} as Partial<EditorNode>);
  if (running.medium === "modbus-tcp") return running;
  return {
    baudRate: toInteger(baudRate) ?? running.baudRate,
    checksum: toBoolean(checksum) ?? running.checksum,
  };
}

/** In INIT mode a module tells the settings that it has stored, and not those that it answers on. */
const mayBeInInitMode = ({ protocol, address }: ModuleCard): boolean => protocol === "dcon" && address === 0;

export const otherSettingsOf = (module: ModuleCard): LineSettings[] => (mayBeInInitMode(module) ? [] : module.elsewhere);

/** The settings that a module is known to answer on, or else those that the flows use it with. */
function settingsOf(module: ModuleCard, running: BusStatus): LineSettings[] {
  const own = { baudRate: running.baudRate, checksum: module.protocol === "dcon" ? running.checksum : null };
  const others = otherSettingsOf(module);
  return others.length === 0 || module.foundHere ? [own, ...others] : others;
}

export const answersOn = (module: ModuleCard, settings: LineSettings, running: BusStatus): boolean =>
  settingsOf(module, running).some((each) => suits(each, settings));

/** Those that answer now, or would after a deploy, and will not once the bus has `next`. */
export function lostBy(next: LineSettings, edited: LineSettings, running: BusStatus): ModuleCard[] {
  const isLost = (settings: LineSettings): boolean => (suits(settings, running) || suits(settings, edited)) && !suits(settings, next);
  return running.modules.filter((module) => settingsOf(module, running).some(isLost));
}

/** As one step that can be undone. What it throws is a sentence for the user. */
export function changeBus(busId: string, edited: LineSettings, next: LineSettings): void {
  const bus = RED.nodes.node(busId);
  if (!bus) throw new Error(say("add.noBus"));
  if (isOnLockedFlow(bus)) throw new Error(say("use.locked"));
  const fields = (["baudRate", "checksum"] as const).filter((field) => next[field] !== edited[field]);
  const variable = fields.map((field) => bus[field]).find(isEnv);
  if (variable) throw new Error(say("use.variable", { variable: String(variable) }));
  editNode(bus, Object.fromEntries(fields.map((field) => [field, next[field]])));
}
