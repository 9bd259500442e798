// A spare comes with an address of its own, mostly 1. To give it a dead device's address is safe only if that address is silent, and if
// the module that is moved is a spare at all, and of the right model:
//
//   $052         no reply            asked twice: the device at 5 has gone
//   $012, $01M   !01400600, !017060  the module at 1 is in no other row, and is a 7060, as the row says
//   %0105400600  !05                 it is moved
import { findModel } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { dialectOf } from "../../dialects/capabilities";
import { subjectOf } from "../../dialects/turn";
import { DconError, hasCode, textOf } from "../../errors";
import type { Device, Keep } from "../../modules/devices";
import { Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { showAddress, showStation } from "../../protocol/address";
import { quote, t } from "../../text";
import { setting } from "../../values";
import { configureModule } from "../setup/configure";
import { describeModule, findOutModel, isIdentified } from "../setup/identify";
import { mayBe, otherModelNamed } from "./compare";
import { parseKeep } from "./keep";

function requireFree({ modules, module }: Handle, from: number): void {
  const station = { protocol: module.station.protocol, address: from };
  if (!modules.devices.rowFor(station) || modules.devices.isNotFitted(station)) return;
  throw new DconError("BAD_INPUT", t`${showStation(station)} is another device in the bus's list, so it is not taken for a spare`);
}

/** Gives the spare's model, if it may take the device's place. */
async function modelOfSpare(spare: Handle, device: Device, keep: Keep): Promise<Model> {
  const who = showStation(spare.module.station);
  const wrong = (found: string | null, wanted: string): DconError => {
    const what = found === null ? t`${who} is not a ${wanted}` : t`${who} calls itself ${quote(found)}, and not a ${wanted}`;
    return new DconError("MISMATCH", t`${what}, so it has not been moved`);
  };
  const model = device.model ?? (await findOutModel(spare));
  if (!isIdentified(model)) throw new DconError("UNKNOWN_MODEL", t`${who} does not tell its model. Choose the model in the device's row`);
  if (!dialectOf(model).setup?.parsers.address)
    throw new DconError("UNSUPPORTED", t`${subjectOf(spare.module, model)} can only be given an address with the vendor's utility`);
  const { name } = await describeModule(spare, model).catch((error: unknown) => {
    throw hasCode(error, "BAD_CONFIG", "MODBUS_EXCEPTION") ? wrong(null, model.title) : error;
  });
  const other = otherModelNamed(name, { model: device.model, keep });
  if (other) throw wrong(name, String(other.kept));
  // A Modbus unit of any other kind may have anything in the register that would be written.
  if (model.protocol === "modbus" && !(name && findModel(name) && mayBe(name, model))) throw wrong(name, model.title);
  try {
    parseKeep(keep, setting("keep"), model);
  } catch (error) {
    const what = t`${subjectOf(spare.module, model)} does not take every kept setting`;
    throw new DconError("MISMATCH", t`${t`${what}, so it has not been moved`}: ${textOf(error)}`);
  }
  return model;
}

function silenceError(spare: Module, error: DconError): DconError {
  const { baudRate, checksum } = spare.profile;
  const needs =
    spare.station.protocol === "dcon" ? t`${baudRate} baud, with the checksum ${checksum ? t`on` : t`off`}` : t`${baudRate} baud`;
  return new DconError(error.code, t`${error.text}. A spare must already be set to the device's ${needs}`, error);
}

/** Moves the module at `from` to the device's address. It is looked for on the device's own baud rate and checksum setting. */
export async function fitSpare(handle: Handle, device: Device, keep: Keep, from: number): Promise<void> {
  const { modules, module, caller } = handle;
  if (from === device.address) return;
  requireFree(handle, from);
  const spare = new Handle(modules, modules.beside(module, from), caller);
  const model = await modelOfSpare(spare, device, keep).catch((error: unknown) => {
    throw hasCode(error, "TIMEOUT") ? silenceError(spare.module, error) : error;
  });
  const { restartRequired } = await configureModule(spare.as(model), { address: device.address });
  if (!restartRequired) return;
  const cause = t`${showStation(spare.module.station)} has stored the address ${showAddress(device.address)}, but is not there yet`;
  throw new DconError(
    "TIMEOUT",
    t`${cause}. Take it out of INIT mode if it is in that, power it off and on, and restore it without an address`,
  );
}
