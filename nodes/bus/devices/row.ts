// The keys of one row in a bus's list of devices, for the deploy and the dialog.
import type { Model } from "../../../src/catalog/types";
import { DconError } from "../../../src/errors";
import type { Device, Keep } from "../../../src/modules/devices";
import { readAddress, type Protocol } from "../../../src/protocol/address";
import { LONGEST_PAUSE_MS, type BusSettings } from "../../../src/protocol/bus-settings";
import { t } from "../../../src/text";
import { isRecord, parseText, refuse, type Field } from "../../../src/values";
import { moduleAddressRule, parseModel } from "../../common/fields/module";
import { boolean, defaultsTo, integer, isMsg, optional, rule, structure, type Fields, type Rule } from "../../common/fields/rule";
import { mapIdIn } from "../../common/simulated-map";
import { BAUD_RATE, CHECKSUM, RETRIES, TIMEOUT } from "../fields";

export const ROW_KEYS = ["name", "address", "model", "fitted", "timeout", "retries", "checksum", "baudRate", "pause", "keep"] as const;

/** A row's `model` for a Modbus unit of no known kind. */
export const ANY_UNIT = "modbus";

/** What a row's `model` says. */
export interface Kind {
  readonly protocol: Protocol;
  readonly model?: Model;
  readonly mapId?: string;
}

/** A name stands where an address or `msg` can, and becomes a level of an MQTT topic. */
export function parseDeviceName(value: unknown, field: Field): string {
  const name = parseText(value, field).trim();
  if (/[/+#]/.test(name)) throw refuse(field, value, t`free of the characters / + #`);
  if (isMsg(name) || readAddress(name) !== undefined)
    throw refuse(field, value, t`neither msg nor what could be an address, such as 12 or AB`);
  return name;
}

function parseKind(value: unknown, field: Field): Kind {
  const mapId = mapIdIn(value);
  if (mapId === "") throw refuse(field, value, t`map: and the id of a map`);
  if (mapId !== undefined || parseText(value, field).trim().toLowerCase() === ANY_UNIT) return { protocol: "modbus", mapId };
  const model = parseModel(value, field);
  return { protocol: model?.protocol ?? "dcon", model };
}

function parseObject(value: unknown, field: Field): Record<string, unknown> {
  if (!isRecord(value)) throw refuse(field, value, t`an object of settings, as a module node's backup gives`);
  return value;
}

export const NAME = rule("name", parseDeviceName, "deviceName");
export const KIND = rule("model", parseKind, "model", defaultsTo("auto"));
export const FITTED = boolean("fitted", defaultsTo(true));
export const OWN_TIMEOUT = optional(TIMEOUT);
export const OWN_BAUD_RATE = optional(BAUD_RATE);
export const OWN_CHECKSUM = optional(CHECKSUM);
/** With 0 it guards registers that clear on reading, so an empty variable does not stand for the bus's. */
export const OWN_RETRIES: Rule<number | undefined> = { ...optional(RETRIES), harmless: false };
export const PAUSE = optional(integer("pause", 0, LONGEST_PAUSE_MS));
export const KEEP = optional(structure("keep", parseObject, "keep", defaultsTo("")));

export function rowAddressRule({ medium }: Pick<BusSettings, "medium">, protocol: Protocol): Rule<number> {
  return { ...moduleAddressRule(medium, protocol), takesMsg: false };
}

/** Checks the values of `keep`. Only the deploy knows every model's settings. */
export type ParseKeep = (raw: Record<string, unknown>, field: Field, model: Model | undefined) => Keep;

function keepIn(fields: Fields, { protocol, model }: Kind, parseKeep: ParseKeep): Keep | undefined {
  const raw = fields.get(KEEP);
  if (raw && (protocol === "dcon" || model)) return parseKeep(raw, { name: KEEP.key, blame: "BAD_CONFIG" }, model);
  if (raw && Object.keys(raw).length > 0) throw new DconError("BAD_CONFIG", t`keep needs a model whose settings this package can read`);
  return undefined;
}

export function readRow(fields: Fields, row: number, bus: BusSettings, parseKeep: ParseKeep): Device {
  const name = fields.get(NAME);
  const kind = fields.get(KIND);
  if (!bus.medium.protocols.includes(kind.protocol))
    throw new DconError("BAD_CONFIG", t`model must be a Modbus model, a map or modbus, since a Modbus TCP bus does not carry DCON`);
  const address = fields.get(rowAddressRule(bus, kind.protocol));
  const baudRate = fields.get(OWN_BAUD_RATE);
  const isGatewaysOwn = bus.medium.name === "gateway" && baudRate === bus.baudRate;
  if (baudRate !== undefined && bus.medium.name !== "serial" && !isGatewaysOwn)
    throw new DconError("BAD_CONFIG", t`baudRate needs a serial port or the simulator, since a gateway keeps its own. Clear it`);
  const checksum = fields.get(OWN_CHECKSUM);
  return {
    ...{ name, row, address, ...kind, baudRate },
    fitted: fields.get(FITTED),
    timeoutMs: fields.get(OWN_TIMEOUT),
    retries: fields.get(OWN_RETRIES),
    pauseMs: fields.get(PAUSE),
    checksum: kind.protocol === "dcon" ? checksum : undefined,
    keep: keepIn(fields, kind, parseKeep),
  };
}
