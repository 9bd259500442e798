// Passes any Modbus request on to a unit, and gives its reply back unread.
import type { Turn } from "../bus";
import { tellAllUnits } from "../dialects/modbus/cells";
import { coilsRead, pduRequest, standardWrite } from "../dialects/modbus/pdu";
import { readGuarded, type Handle } from "../modules/handle";
import type { Module } from "../modules/module";
import { Restarts } from "../modules/restarts";
import { onlyReads, pduCall, type Pdu } from "../protocol/modbus-pdu";
import { Pulses } from "./digital/pulses";
import { admitWrite, cellsOf, noteAccess, requireReadable } from "./modbus";
import { ModuleEvents } from "./module-events";
import { kindOfUnit } from "./unreadable-cells";

const NO_REPLY = Buffer.alloc(0);

function ask(module: Module, turn: Turn, pdu: Pdu): Promise<Buffer> {
  return turn.ask(pduRequest(module.station.address, kindOfUnit(module), module.likelyModel, pdu));
}

function read(handle: Handle, pdu: Pdu): Promise<Buffer> {
  requireReadable(handle, "BAD_INPUT");
  return handle.turn("read", (turn) => {
    const coils = coilsRead(pdu);
    if (coils) noteAccess(handle.module, coils);
    const send = (): Promise<Buffer> => ask(handle.module, turn, pdu);
    return handle.guard ? readGuarded(handle.guard, turn, send) : send();
  });
}

/** The request may have changed a setting, cleared a counter or moved an output. */
function forget(module: Module): void {
  module.identity.invalidate("changed");
  module.guard?.expire();
  module.part(Restarts).markUnsure();
  module.part(ModuleEvents).tell({ kind: "touched" });
}

async function sendUnknown(handle: Handle, turn: Turn, pdu: Pdu): Promise<Buffer> {
  const { module, modules } = handle;
  const toAll = module.bus.settings.medium.isBroadcast(module.station);
  // The request may switch any output on, so the switch-offs that are due go first. It replaces none of them.
  await module.part(Pulses).goBeforeAny(turn);
  await admitWrite(handle, turn);
  try {
    return toAll ? await tellAllUnits(turn, module.bus.settings, pduCall(pdu)).then(() => NO_REPLY) : await ask(module, turn, pdu);
  } finally {
    for (const each of toAll ? modules.all.filter(({ station }) => station.protocol === "modbus") : [module]) forget(each);
  }
}

/**
 * Sends the PDU as it is, once, and gives the reply's bytes after its function code. A broadcast gives none. An exception is thrown as
 * `MODBUS_EXCEPTION`. A standard write keeps its place among the unit's other writes and switch-offs, as the coil node's does.
 */
export async function sendPdu(handle: Handle, pdu: Pdu): Promise<Buffer> {
  if (onlyReads(pdu)) return read(handle, pdu);
  const write = standardWrite(pdu);
  if (!write) return handle.turn("write", (turn) => sendUnknown(handle, turn, pdu));
  await cellsOf(write.format).write(handle, write.start, write.values);
  return handle.module.bus.settings.medium.isBroadcast(handle.module.station) ? NO_REPLY : write.acknowledgement;
}
