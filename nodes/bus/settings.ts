import { DconError } from "../../src/errors";
import { DEFAULT_SETTINGS, type BusSettings } from "../../src/protocol/bus-settings";
import { mediumOf, MODBUS_TCP } from "../../src/protocol/medium";
import { t } from "../../src/text";
import type { Fields } from "../common/fields/rule";
import {
  BAUD_RATE,
  CHECKSUM,
  CONNECT_DELAY,
  DATA_BITS,
  ECHO,
  GAP,
  LENIENT,
  MAX_WAIT,
  MODBUS_FRAMING,
  PARITY,
  RETRIES,
  STOP_BITS,
  TIMEOUT,
  TRANSPORT,
} from "./fields";

function serialSettings(fields: Fields): Partial<BusSettings> {
  const modbusFraming = fields.get(MODBUS_FRAMING);
  const dataBits = fields.get(DATA_BITS);
  if (dataBits === 7 && modbusFraming !== "ascii")
    throw new DconError("BAD_CONFIG", t`dataBits is 7, which only Modbus ASCII can use. Set it to 8, or set modbusFraming to ascii`);
  return {
    modbusFraming,
    baudRate: fields.get(BAUD_RATE),
    dataBits,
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
