// Finds the module that a message asks a node to write to. It goes by the settings, since a write can fail before the node has
// found its module, even because a setting is wrong.
import { parseRawCommand } from "../../../src/dialects/dcon/raw";
import type { WriteTarget } from "../../../src/features/failed-writes";
import type { Devices } from "../../../src/modules/devices";
import type { Protocol } from "../../../src/protocol/address";
import { ADDRESS, MODEL, orDeviceName } from "../fields/module";
import type { Rule } from "../fields/rule";
import type { Message, Settings } from "./settings";

export function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

type FindTarget = (settings: Settings, msg: Message, devices: Devices) => WriteTarget | undefined;

/** The station that a device's name or an address stands for. `protocol` holds for an address. */
export function stationFor(which: string | number | undefined, protocol: Protocol | undefined, devices: Devices): WriteTarget {
  if (typeof which !== "string") return { protocol, address: which };
  const row = devices.rowFor(which);
  return row && "protocol" in row ? { protocol: row.protocol, address: row.address } : {};
}

function addressed(protocol: Protocol | undefined, ...[settings, msg, devices]: Parameters<FindTarget>): WriteTarget {
  return stationFor(
    orNothing(() => settings.dynamic(orDeviceName(ADDRESS, devices.names)).get(msg)),
    protocol,
    devices,
  );
}

export const moduleWrite: FindTarget = (settings, msg, devices) =>
  addressed(
    orNothing(() => settings.get(MODEL)?.protocol ?? "dcon"),
    settings,
    msg,
    devices,
  );

export const unitWrite: FindTarget = (...what) => addressed("modbus", ...what);

/** For a node that writes unless its operation is one of `reads`. A wrong operation counts as a write. */
export function unlessReading<T>(operation: Rule<T>, reads: readonly T[], findTarget: FindTarget): FindTarget {
  return (settings, msg, devices) => {
    const chosen = orNothing(() => settings.dynamic(operation).get(msg));
    return chosen !== undefined && reads.includes(chosen) ? undefined : findTarget(settings, msg, devices);
  };
}

export function rawWrite(_: Settings, { payload }: Message): WriteTarget | undefined {
  const command = orNothing(() =>
    parseRawCommand(
      payload,
      () => false,
      () => undefined,
    ),
  );
  return command && "request" in command && command.mayMoveOutputs ? command.request.station : undefined;
}
