import { has } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { sleep } from "../../clock";
import { DconError, tolerate } from "../../errors";
import { hex } from "../../protocol/address";
import { afterAddress, BAUD_CODE_MASK, baudRateOf, CHECKSUM_BIT, FIRST_BAUD_CODE, type Configuration } from "../../protocol/dcon";
import { dconRequest, order, READ_CONFIGURATION, type Command } from "../../protocol/dcon-request";
import { BAUD_RATES } from "../../protocol/line";
import { t } from "../../text";
import { FORMATS } from "../analog/fields";
import { FORMAT_MASK } from "../analog/layout";
import { Tallies } from "../counter/counter";
import type { Module } from "../../modules/module";
import { Pulses } from "../digital/pulses";
import { READ_ALARM_STATE } from "../digital/state";
import type { Handle } from "../../modules/handle";
import type { ModuleTurn } from "../../modules/turn";
import { ANY_MODEL, choice, typeOf } from "./parsers";
import { COUNTER_EDGES, FILTERS, same, type Changes, type Parsers } from "./settings";
import { requireVacant } from "./vacancy";

/** Where a module is after a change to how it is reached. */
export interface Moved {
  readonly module: Module;
  readonly restartRequired: boolean;
  /** Changes that the module took but cannot show. */
  readonly unconfirmed?: Changes;
}

/** The counter edge on digital modules, the filter on analog ones. */
const TOP_BIT = 0x80;
const INIT_ADDRESS = 0;
/** Some analog modules are silent for up to seven seconds after `%`. */
const SILENCE_MS = 8000;
const LOOK_AGAIN_MS = 250;

/** The settings that `$AA2` reads and `%` writes. */
export function configurationParsers(model: Model): Parsers {
  const analog = model.analogIn ?? model.analogOut;
  return {
    address: ANY_MODEL.address,
    baudRate: choice(BAUD_RATES),
    checksum: ANY_MODEL.checksum,
    ...(has(model, "counter") && { counterEdge: ANY_MODEL.counterEdge }),
    ...(analog && { format: ANY_MODEL.format }),
    ...(has(model, "filter") && { filter: ANY_MODEL.filter }),
    ...(analog && !has(model, "channel-types") && { type: typeOf(model) }),
  };
}

export function decodeConfiguration(model: Model, configuration: Configuration): Changes {
  const { address, type, formatByte } = configuration;
  const top = formatByte & TOP_BIT ? 1 : 0;
  const all: Changes = {
    address,
    baudRate: baudRateOf(configuration),
    checksum: (formatByte & CHECKSUM_BIT) !== 0,
    counterEdge: COUNTER_EDGES[top],
    format: FORMATS[formatByte & FORMAT_MASK],
    filter: FILTERS[top],
    type,
  };
  const parsers = configurationParsers(model);
  return Object.fromEntries(Object.entries(all).filter(([key]) => key in parsers));
}

/** Bits that are not ours to change (a model id, a protocol switch, parity) stay as they were. */
function modify(before: Configuration, { address, type, baudRate, checksum, counterEdge, filter, format }: Changes): Configuration {
  const put = (byte: number, mask: number, bits: number | undefined): number => (bits === undefined ? byte : (byte & ~mask) | bits);
  const top = counterEdge ? COUNTER_EDGES.indexOf(counterEdge) : filter && FILTERS.indexOf(filter);
  let formatByte = put(before.formatByte, TOP_BIT, top && TOP_BIT);
  formatByte = put(formatByte, CHECKSUM_BIT, checksum === undefined ? undefined : Number(checksum) * CHECKSUM_BIT);
  formatByte = put(formatByte, FORMAT_MASK, format && FORMATS.indexOf(format));
  const baudByte = put(before.baudByte, BAUD_CODE_MASK, baudRate && BAUD_RATES.findIndex((rate) => rate === baudRate) + FIRST_BAUD_CODE);
  return { address: address ?? before.address, type: type ?? before.type, baudByte, formatByte };
}

const changesLine = (a: Configuration, b: Configuration): boolean =>
  a.baudByte !== b.baudByte || ((a.formatByte ^ b.formatByte) & CHECKSUM_BIT) !== 0;

function writeCommand(before: Configuration, wanted: Configuration): Command<true> {
  const init = t`The baud rate and the checksum change only in INIT mode: power the module off, connect INIT* to GND and power it on. It then answers at address 0, at 9600 baud, without checksum`;
  return order(`%${hex(wanted.address)}${wanted.type}${hex(wanted.baudByte)}${hex(wanted.formatByte)}`, t`change its configuration`, {
    effect: "once",
    parse: (reply, address) => [wanted.address, address].some((from) => afterAddress(reply, from) === "") || undefined,
    whyRefused: changesLine(before, wanted) ? init : undefined,
  });
}

async function write(
  { modules }: Handle,
  turn: ModuleTurn,
  changes: Changes,
): Promise<{ before: Configuration; wanted: Configuration; acknowledged: boolean } | undefined> {
  const { module, model } = turn;
  const { bus, station } = module;
  const before = await turn.configuration(0);
  const wanted = modify(before, changes);
  if (same(before, wanted)) return undefined;
  const changesRange = before.type !== wanted.type || ((before.formatByte ^ wanted.formatByte) & FORMAT_MASK) !== 0;
  if (changesRange && has(model, "alarm") && (await turn.dcon(READ_ALARM_STATE)).mode !== "off") {
    throw new DconError(
      "BAD_INPUT",
      t`${turn.subject} has alarms on, and their limits hold for one type and format only. Set the alarm mode to off first`,
    );
  }
  if (wanted.address !== station.address) {
    module.part(Pulses).requireNone();
    await requireVacant(turn.line, dconRequest(wanted.address, bus.settings.checksum, READ_CONFIGURATION));
    modules.find({ protocol: "dcon", address: wanted.address })?.part(Tallies).replaced();
  }
  try {
    const acknowledged = await turn.dcon(writeCommand(before, wanted)).catch(tolerate("TIMEOUT", "CHECKSUM", "BAD_REPLY"));
    return { before, wanted, acknowledged: acknowledged === true };
  } finally {
    module.forget();
    modules.find({ protocol: "dcon", address: wanted.address })?.forget();
  }
}

/** Waits for the module to answer at one of `addresses`, leaving the line to others between tries. */
async function locate(handle: Handle, addresses: number[]): Promise<Module | undefined> {
  const { modules } = handle;
  const { clock, settings } = modules.bus;
  for (const giveUpAt = clock.now() + SILENCE_MS; clock.now() < giveUpAt; await sleep(clock, LOOK_AGAIN_MS)) {
    for (const address of addresses) {
      const request = { ...dconRequest(address, settings.checksum, READ_CONFIGURATION), search: {} };
      if (await handle.turn("read", (turn) => turn.ask(request)).catch(tolerate("TIMEOUT", "CHECKSUM", "BAD_REPLY")))
        return modules.at(request.station);
    }
  }
  return undefined;
}

/** Reads, modifies and writes with `%`, which is never sent twice. */
export async function changeConfiguration(handle: Handle, changes: Changes): Promise<Moved> {
  const { module } = handle;
  const from = module.station.address;
  const { value: change } = await handle.run("write", () => (turn) => write(handle, turn, changes));
  if (!change) return { module, restartRequired: false };
  const to = change.wanted.address;
  const found = await locate(handle, [...new Set(from === INIT_ADDRESS ? [from, to] : [to, from])]);
  if (!found) throw new DconError("TIMEOUT", t`The module has not answered since its configuration was sent. Scan the bus to find it`);
  if (found !== module) module.bus.health.forget(module.station);
  // In INIT mode it stays at address 0 until its next power cycle, and may not tell which address it has stored.
  const inInitMode = found.station.address === INIT_ADDRESS && to !== INIT_ADDRESS;
  const hidesAddress = inInitMode && change.acknowledged && change.before.address === INIT_ADDRESS;
  return {
    module: found,
    restartRequired: inInitMode || changesLine(change.before, change.wanted),
    unconfirmed: hidesAddress ? { address: to } : undefined,
  };
}

export function checkInitAddress({ station }: Module, changes: Changes): void {
  if (station.protocol !== "dcon" || station.address !== INIT_ADDRESS || changes.address !== undefined) return;
  throw new DconError(
    "BAD_INPUT",
    t`At address 0 (INIT mode) msg.payload must give the address that the module is to keep, or it would store 0`,
  );
}
