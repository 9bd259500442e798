// Reads a gateway's rows. One that cannot be used is set aside with its error, and stops no other.
import { DconError, hasCode, textOf } from "../../src/errors";
import type { Device, Devices } from "../../src/modules/devices";
import { PROTOCOLS, readAddress } from "../../src/protocol/address";
import type { Offered } from "../../src/server/gateway/gateway";
import { quote, t } from "../../src/text";
import { parseRecord, setting } from "../../src/values";
import { UNIT } from "../common/fields/serving";
import type { Context } from "../common/runtime/context";
import { requireSuitable } from "../common/runtime/listed-device";
import { restartWithListedMap } from "../common/runtime/target";
import { DEVICE, ROW_KEYS, UNITS, WRITABLE } from "./fields";

/** By its name, or by an address that only one row of the list has. */
function listedDevice(context: Context, devices: Devices, which: string): Device {
  const address = readAddress(which);
  const stations = address === undefined ? [] : PROTOCOLS.map((protocol) => ({ protocol, address })).filter((each) => devices.rowFor(each));
  if (stations.length > 1) throw new DconError("BAD_CONFIG", t`two of the bus's devices have the address ${which}. Give the name of one`);
  restartWithListedMap(context, stations[0] ?? which);
  const device = devices.require(stations[0] ?? which);
  if (!device) throw new DconError("BAD_CONFIG", t`${quote(which)} is not in the bus's list of devices. Add it there first`);
  requireSuitable(context, device, "any", undefined, "BAD_CONFIG");
  return device;
}

/** A device that is not fitted is neither offered nor an error. */
export function readRows(context: Context): { offers: Offered[]; errors: DconError[] } {
  const { modules } = context.network;
  const rows = context.settings.rows(UNITS);
  if (rows.length === 0) throw new DconError("BAD_CONFIG", t`units is empty. Open the node and add the devices to offer`);
  const errors: DconError[] = [];
  const offers = rows.flatMap(({ saved, fields }, index) => {
    try {
      parseRecord(saved, setting("the row"), ROW_KEYS);
      const [unit, writable] = [fields.get(UNIT), fields.get(WRITABLE)];
      return { unit, writable, module: modules.at(listedDevice(context, modules.devices, fields.get(DEVICE))) };
    } catch (error) {
      if (!hasCode(error, "NOT_FITTED")) errors.push(new DconError("BAD_CONFIG", t`Row ${index + 1} of units: ${textOf(error)}`));
      return [];
    }
  });
  return { offers, errors };
}
