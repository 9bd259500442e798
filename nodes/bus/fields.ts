import { DEFAULT_SETTINGS } from "../../src/protocol/bus-settings";
import { LONGEST_MS } from "../../src/limits";
import { MODBUS_FRAMINGS, PARITIES } from "../../src/protocol/line";
import { MODBUS_TCP_PORT } from "../../src/protocol/medium";
import { t } from "../../src/text";
import { refuse, type Field } from "../../src/values";
import { boolean, defaultsTo, harmlessDefault, integer, oneOf, structure, text, type Rule } from "../common/fields/rule";
import { LANGUAGES } from "../common/translations";
import { parseModules } from "./simulated-modules";

export const TRANSPORT = oneOf("transport", ["serial", "tcp", "modbus-tcp", "simulator"], harmlessDefault("serial"));
export const PATH = text("path", "path");
export const HOST = text("host", "host");
/** Transparent gateways have no standard port, so it must be given. */
export const GATEWAY_PORT = integer("port", 1, 65535);
export const MODBUS_PORT: Rule<number> = { ...GATEWAY_PORT, ...harmlessDefault(MODBUS_TCP_PORT) };
export const MODULES = structure("modules", parseModules, "rows", harmlessDefault([]));

export const MOST_DEVICES = 512;

function parseRows(value: unknown, field: Field): unknown[] {
  if (!Array.isArray(value) || value.length > MOST_DEVICES) throw refuse(field, value, t`an array of at most ${MOST_DEVICES} values`);
  return value;
}

/** Each row is read by itself later (see devices/list.ts). No list lifts every check, so an empty variable is refused. */
export const DEVICES = structure("devices", parseRows, "list", defaultsTo([]));

export const BAUD_RATE = integer("baudRate", 50, 4_000_000, harmlessDefault(DEFAULT_SETTINGS.baudRate));
export const MODBUS_FRAMING = oneOf("modbusFraming", MODBUS_FRAMINGS, harmlessDefault(DEFAULT_SETTINGS.modbusFraming));
export const DATA_BITS = oneOf("dataBits", [8, 7], harmlessDefault(8));
export const PARITY = oneOf("parity", PARITIES, harmlessDefault(DEFAULT_SETTINGS.parity));
export const STOP_BITS = oneOf("stopBits", [1, 2], harmlessDefault(DEFAULT_SETTINGS.stopBits));
export const CHECKSUM = boolean("checksum", harmlessDefault(DEFAULT_SETTINGS.checksum));
export const ECHO = boolean("echo", harmlessDefault(DEFAULT_SETTINGS.echo));
export const LOW_LATENCY = boolean("lowLatency", harmlessDefault(true));
export const GAP = integer("gap", 0, 10_000, harmlessDefault(DEFAULT_SETTINGS.gapMs));

export const TIMEOUT = integer("timeout", 1, 60_000, harmlessDefault(DEFAULT_SETTINGS.timeoutMs));
export const RETRIES = integer("retries", 0, 10, harmlessDefault(DEFAULT_SETTINGS.retries));
export const MAX_WAIT = integer("maxWait", 1, LONGEST_MS, harmlessDefault(DEFAULT_SETTINGS.maxWaitMs));
export const CONNECT_DELAY = integer("connectDelay", 0, 60_000, harmlessDefault(DEFAULT_SETTINGS.connectDelayMs));
export const LENIENT = boolean("lenient", harmlessDefault(DEFAULT_SETTINGS.lenient));
export const LANGUAGE = oneOf("language", LANGUAGES, harmlessDefault("auto"));
