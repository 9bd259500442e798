// The line settings of a bus's config node, which may be ahead of those of the running bus.
import { RED, type EditorNode } from "../../nodes/common/editor";
import { isEnv, toBoolean, toInteger } from "../../nodes/common/editor/saved-values";
import { editNode, isOnLockedFlow } from "../../nodes/common/editor/edits";
import type { BusStatus, ModuleCard } from "../contract";
import { suits, type LineSettings } from "../line-settings";
import { showChecksum } from "./advice";
import { isResetByDeploy, rowOf } from "./device/rows";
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

export const describeLine = ({ baudRate, checksum }: LineSettings): string =>
  checksum === null ? say("card.rate", { baudRate }) : say("card.rateAndChecksum", { baudRate, checksum: showChecksum(checksum) });

/** What the module will be asked with after a deploy that gives the bus these settings: its row's own, or else the bus's. */
export function askedWith(busId: string, module: ModuleCard, bus: LineSettings): LineSettings {
  const { baudRate, checksum } = rowOf(busId, module)?.saved ?? {};
  return {
    baudRate: isEnv(baudRate) ? module.line.baudRate : (toInteger(baudRate) ?? bus.baudRate),
    checksum: isEnv(checksum) ? module.line.checksum : (toBoolean(checksum) ?? bus.checksum),
  };
}

/** The settings that a module is known to answer on, or else those that the flows use it with. */
function settingsOf(module: ModuleCard): LineSettings[] {
  const others = otherSettingsOf(module);
  return others.length === 0 || module.foundHere ? [module.line, ...others] : others;
}

/** The settings on which the module answers. If two share its address, those of the one that the next deploy will reach. */
export function lineOf(busId: string, module: ModuleCard, running: BusStatus): LineSettings {
  const [all, next] = [settingsOf(module), askedWith(busId, module, editedSettings(busId, running))];
  return all.find((each) => suits(each, next)) ?? all[0] ?? module.line;
}

/** The keys with which a row has its device asked with `line`. Nothing if no row can: a gateway keeps its own baud rate. */
export function rowSettings(busId: string, line: LineSettings, running: BusStatus): Partial<LineSettings> | undefined {
  const bus = editedSettings(busId, running);
  if (line.baudRate !== bus.baudRate && running.medium !== "serial") return undefined;
  return {
    baudRate: line.baudRate === bus.baudRate ? undefined : line.baudRate,
    checksum: line.checksum === null || line.checksum === bus.checksum ? undefined : line.checksum,
  };
}

/** What a new row needs, so that the module can stay as it is. A deploy gives a simulator's own modules the bus's settings. */
export function ownSettingsFor(busId: string, module: ModuleCard, running: BusStatus): Partial<LineSettings> | undefined {
  return isResetByDeploy(busId, module) ? {} : rowSettings(busId, lineOf(busId, module, running), running);
}

/** Whether the module will answer after the next deploy, with the row that it has or would get. */
export function canBeReached(busId: string, module: ModuleCard, running: BusStatus): boolean {
  if (!rowOf(busId, module)) return ownSettingsFor(busId, module, running) !== undefined;
  return suits(lineOf(busId, module, running), askedWith(busId, module, editedSettings(busId, running)));
}

/** Those that answer now, or would after a deploy, and will not once the bus has `next`. */
export function lostBy(busId: string, next: LineSettings, running: BusStatus): ModuleCard[] {
  const edited = editedSettings(busId, running);
  return running.modules.filter((module) => {
    const [before, after] = [askedWith(busId, module, edited), askedWith(busId, module, next)];
    const isLost = (settings: LineSettings): boolean =>
      (suits(settings, module.line) || suits(settings, before)) && !suits(settings, after);
    return module.device?.fitted !== false && settingsOf(module).some(isLost);
  });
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
