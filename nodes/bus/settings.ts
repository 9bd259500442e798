import { DEFAULT_SETTINGS, type BusSettings } from "../../src/protocol/bus-settings";
import { mediumOf, MODBUS_TCP } from "../../src/protocol/medium";
import type { Fields } from "../common/fields/rule";
import { BAUD_RATE, CHECKSUM, CONNECT_DELAY, ECHO, GAP, LENIENT, MAX_WAIT, PARITY, RETRIES, STOP_BITS, TIMEOUT, TRANSPORT } from "./fields";

function serialSettings(fields: Fields): Partial<BusSettings> {
  return {
    baudRate: fields.get(BAUD_RATE),
    parity: fields.get(PARITY),
    stopBits: fields.get(STOP_BITS),
    checksum: fields.get(CHECKSUM),
    gapMs: fields.get(GAP),
    echo: fields.get(ECHO),
  };
}

export function busSettings(fields: Fields): BusSettings {
  const medium = mediumOf(fields.get(TRANSPORT));
  return {
    ...DEFAULT_SETTINGS,
    // The dialog hides the fields of the other medium, so they are not read: they can neither act nor be wrong.
    ...(medium === MODBUS_TCP ? { lenient: fields.get(LENIENT) } : serialSettings(fields)),
    medium,
    timeoutMs: fields.get(TIMEOUT),
    retries: fields.get(RETRIES),
    maxWaitMs: fields.get(MAX_WAIT),
    connectDelayMs: fields.get(CONNECT_DELAY),
  };
}
