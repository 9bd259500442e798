// What a node's address and model fields make of the bus's list of devices.
import { readAddress, showAddress } from "../../../../src/protocol/address";
import { isBlank } from "../../../../src/values";
import { misfitOf, type Needs } from "../../../bus/devices/misfit";
import { NAME } from "../../../bus/devices/row";
import { orDeviceName } from "../../fields/module";
import type { Rule } from "../../fields/rule";
import { unless } from "../checks";
import { problemOfRow } from "../device-problems";
import type { ListedDevice } from "../devices";
import { isEnv, parsed, readByRule, type Draft } from "../draft";
import { labelOfNode, RED, translate } from "../red";
import { asName, onRenames } from "../renames";
import type { Check, Control, ModelTest } from "../spec";

const hasUnknownNames = (draft: Draft): boolean => draft.devices.hasUnknownNames || isEnv(draft.get("bus"));

/** Whether the address is, or may turn out to be, a device's name. */
export function mayBeNamed(draft: Draft): boolean {
  return readAddress(draft.get("address")) === undefined && (draft.devices.names.length > 0 || hasUnknownNames(draft));
}

/** While a variable gives the bus or its names, whatever could be a name passes. */
export function orListedName(address: Rule, draft: Draft): Rule {
  if (isBlank(draft.get("address"))) return address;
  const typed = hasUnknownNames(draft) ? parsed(() => readByRule(NAME, draft.get("address"))) : undefined;
  return orDeviceName(address, typed === undefined ? draft.devices.names : [typed]);
}

/** Nothing, too, while a variable gives the row's model. */
function misfitIn({ protocol, model }: ListedDevice, needs: Needs, draft?: Draft): ReturnType<typeof misfitOf> {
  return protocol && misfitOf({ protocol, model }, needs, draft?.ownModel);
}

/** Those that a node of this kind can work on with the model `auto`. */
export function suitableDevices({ devices }: Draft, needs: Needs, suits: ModelTest): ListedDevice[] {
  return devices.all.filter((device) => device.name !== undefined && !misfitIn(device, needs) && (!device.model || suits(device.model)));
}

export function contradictsRow(draft: Draft, device = draft.device): boolean {
  return device !== undefined && misfitIn(device, "any", draft) === "otherModel";
}

/** Such as `16 (10h) LM-7060`. */
export function whereAndWhat({ saved, address, model, mapId }: ListedDevice): string {
  const what = model?.title ?? (mapId === undefined ? undefined : labelOfNode(mapId));
  return `${address === undefined ? String(saved.address ?? "") : showAddress(address)} ${what ?? ""}`.trim();
}

/** The row that the address leads to must be sound, and of a device that the node can work on. */
export function aUsableRow(needs: Needs): Check {
  return (_, draft) => {
    const [{ device, devices }, bus] = [draft, RED.nodes.node(draft.text("bus"))];
    if (!device || !bus) return undefined;
    if (problemOfRow(devices.rows ?? [], device.row, bus)) return unless(false, "badRow", { row: device.row + 1 });
    if (RED.nodes.node(device.mapId ?? "")?.valid === false) return unless(false, "wrongListedMap");
    const misfit = misfitIn(device, needs, draft);
    if (misfit === "noModel") return unless(isEnv(draft.get("model")), "listedWithoutModel");
    return unless(misfit !== "notModbus", "listedAsDcon");
  };
}

export const remarkOnRow = ({ device }: Draft): string | undefined => (device?.fitted === false ? translate("hint.notFitted") : undefined);

/** The text box follows a rename that is made in the bus's dialog while this one is open. */
export function followingRenames(control: Control): Control {
  return (element, saved, context) => {
    onRenames(element, (busId, rename) => {
      if (busId === context.draft().text("bus")) element.val(asName(String(element.val()), rename));
    });
    return control(element, saved, context);
  };
}
