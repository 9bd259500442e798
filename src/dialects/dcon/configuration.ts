import { has } from "../../catalog/lookup";
import { settableTypes } from "../../catalog/ranges";
import type { Model } from "../../catalog/types";
import { VENDORS } from "../../catalog/vendors";
import { sleep, type Clock } from "../../clock";
import { DconError, tolerate, UNANSWERED } from "../../errors";
import { hex, type Station } from "../../protocol/address";
import { afterAddress, BAUD_CODE_MASK, baudRateOf, CHECKSUM_BIT, FIRST_BAUD_CODE, type Configuration } from "../../protocol/dcon";
import { dconRequest, order, READ_CONFIGURATION, READ_FIRMWARE, type Command } from "../../protocol/dcon-request";
import { BAUD_RATES } from "../../protocol/line";
import { t, type Text } from "../../text";
import { ANY_MODEL, choice, typeOf } from "../parsers";
import { FORMATS } from "../readings";
import { COUNTER_EDGES, FILTERS, same, type Changes, type LineChange, type Parsers, type Search, type Setup } from "../settings";
import type { DialectTurn } from "../turn";
import { FORMAT_MASK } from "./analog-layout";
import { READ_ALARM_STATE } from "./digital-state";
import { checkChannelLists, DCON_GROUPS } from "./groups";
import { READ_NAME } from "./identity";

/** The counter edge on digital modules, the filter on analog ones. */
const TOP_BIT = 0x80;
const INIT_ADDRESS = 0;
/**
 * How long to look for a module after `%`. Some analog modules are silent for up to seven seconds, and the bus may hold back the first
 * probe for as long.
 */
const SILENCE_MS = 10_000;
const LOOK_AGAIN_MS = 250;

/** The settings that `$AA2` reads and `%` writes. */
function configurationParsers(model: Model): Parsers {
  const analog = model.analogIn ?? model.analogOut;
  const hasOneType = settableTypes(model) && !has(model, "channel-types") && !model.analogOut?.channelTypes;
  return {
    address: ANY_MODEL.address,
    baudRate: choice(BAUD_RATES),
    checksum: ANY_MODEL.checksum,
    ...(has(model, "counter") && { counterEdge: ANY_MODEL.counterEdge }),
    ...(analog && { format: choice(model.analogIn?.formats ?? FORMATS) }),
    ...(has(model, "filter") && { filter: ANY_MODEL.filter }),
    ...(hasOneType && { type: typeOf(model) }),
  };
}

function decodeConfiguration(model: Model, configuration: Configuration): Changes {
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

/** How long a module must be left alone after `%`. One that could be an ADAM gets an ADAM's time. */
export function busyAfterConfiguring({ vendors, lookalike }: Model, alsoAt: number | undefined): Command<unknown>["busyAfter"] {
  const candidates = lookalike || vendors.length === 0 ? Object.values(VENDORS) : vendors.map((vendor) => VENDORS[vendor]);
  const ms = Math.max(...candidates.map(({ busyAfterConfigureMs = 0 }) => busyAfterConfigureMs));
  return ms > 0 ? { ms, alsoAt } : undefined;
}

function whyRefused(model: Model, before: Configuration, wanted: Configuration): Text | undefined {
  const how = t`power the module off, connect INIT* to GND and power it on. It then answers at address 0, at 9600 baud, without checksum`;
  if (changesLine(before, wanted)) return t`The baud rate and the checksum change only in INIT mode: ${how}`;
  return has(model, "init-for-configure") ? t`Link-Max's manual asks for INIT mode for every such change: ${how}` : undefined;
}

function writeCommand(model: Model, before: Configuration, wanted: Configuration): Command<true> {
  return order(`%${hex(wanted.address)}${wanted.type}${hex(wanted.baudByte)}${hex(wanted.formatByte)}`, t`change its configuration`, {
    effect: "once",
    parse: (reply, address) => [wanted.address, address].some((from) => afterAddress(reply, from) === "") || undefined,
    whyRefused: whyRefused(model, before, wanted),
    busyAfter: busyAfterConfiguring(model, wanted.address),
  });
}

/** Waits for the module to answer at one of `addresses`. */
async function locate(search: Search, clock: Clock, checksum: boolean, addresses: Set<number>): Promise<number> {
  for (const giveUpAt = clock.now() + SILENCE_MS; clock.now() < giveUpAt; await sleep(clock, LOOK_AGAIN_MS)) {
    for (const address of addresses) if (await search(dconRequest(address, checksum, READ_CONFIGURATION))) return address;
  }
  throw new DconError("TIMEOUT", t`The module has not answered since its configuration was sent`);
}

/** Prepares a change of the configuration: reads it, and applies `changes`. The `%` that writes it is never sent twice. */
async function prepare(turn: DialectTurn, changes: Changes): Promise<LineChange | undefined> {
  const before = await turn.configuration(0);
  await checkChannelLists(turn, changes);
  const wanted = modify(before, changes);
  if (same(before, wanted)) return undefined;
  const changesRange = before.type !== wanted.type || ((before.formatByte ^ wanted.formatByte) & FORMAT_MASK) !== 0;
  if (changesRange && has(turn.model, "alarm") && (await turn.dcon(READ_ALARM_STATE)).mode !== "off") {
    throw new DconError(
      "BAD_INPUT",
      t`${turn.subject} has alarms on, and their limits hold for one type and format only. Set the alarm mode to off first`,
    );
  }
  const [from, to] = [turn.station.address, wanted.address];
  return {
    target: from === to ? undefined : dconRequest(to, turn.checksum, READ_CONFIGURATION),
    cutsOff: from !== to || busyAfterConfiguring(turn.model, to) !== undefined,
    async send() {
      const acknowledged = await turn.dcon(writeCommand(turn.model, before, wanted)).catch(tolerate(...UNANSWERED));
      return async (search, clock) => {
        const address = await locate(search, clock, turn.checksum, new Set(from === INIT_ADDRESS ? [from, to] : [to, from]));
        // In INIT mode it stays at address 0 until its next power cycle, and may not tell which address it has stored.
        const inInitMode = address === INIT_ADDRESS && to !== INIT_ADDRESS;
        const hidesAddress = inInitMode && acknowledged && before.address === INIT_ADDRESS;
        return {
          address,
          restartRequired: inInitMode || changesLine(before, wanted),
          unconfirmed: hidesAddress ? { address: to } : undefined,
        };
      };
    },
  };
}

const readUngrouped = async (turn: DialectTurn): Promise<Changes> => decodeConfiguration(turn.model, await turn.configuration(0));

async function readName(turn: DialectTurn, isNeeded: boolean): Promise<string | null> {
  const none = isNeeded ? tolerate("REJECTED") : tolerate("REJECTED", ...UNANSWERED);
  return (await turn.dcon({ ...READ_NAME, optional: !isNeeded }).catch(none)) ?? null;
}

async function describe(turn: DialectTurn): ReturnType<Setup["describe"]> {
  const { model } = turn;
  const configuration = await readUngrouped(turn);
  const optional = tolerate("REJECTED", ...(model.source === "user" ? (["TIMEOUT"] as const) : []));
  const name = has(model, "name") || model.source === "user" ? await turn.dcon(READ_NAME).catch(optional) : undefined;
  const firmware = await turn.dcon(READ_FIRMWARE).catch(optional);
  return { name: name ?? null, firmware: firmware ?? null, ...configuration };
}

export function dconSetup(model: Model): Setup {
  const groups = DCON_GROUPS.filter((group) => Object.keys(group.parsers(model)).length > 0);
  const parsers = Object.assign(configurationParsers(model), ...groups.map((group) => group.parsers(model))) as Parsers;
  return { parsers, groups, describe, readUngrouped, readName, first: prepare };
}

export function checkInitAddress(station: Station, changes: Changes): void {
  if (station.protocol !== "dcon" || station.address !== INIT_ADDRESS || changes.address !== undefined) return;
  throw new DconError(
    "BAD_INPUT",
    t`At address 0 (INIT mode) the changes must give the address that the module is to keep, or it would store 0`,
  );
}
