import { findModel } from "../../catalog/lookup";
import type { Model } from "../../catalog/types";
import { capability } from "../../dialects/capabilities";
import { checkInitAddress } from "../../dialects/dcon/configuration";
import { unknownModelError } from "../../dialects/dcon/identity";
import { ANY_MODEL } from "../../dialects/parsers";
import {
  same,
  type Changes,
  type Description,
  type Group,
  type Located,
  type Parsers,
  type SettingKey,
  type Settings,
} from "../../dialects/settings";
import { subjectOf } from "../../dialects/turn";
import { DconError } from "../../errors";
import type { Handle } from "../../modules/handle";
import type { Module } from "../../modules/module";
import { showStation } from "../../protocol/address";
import { quote, t } from "../../text";
import { input, parseRecord, parseText, type Parser } from "../../values";
import { afterMove, inDoubt } from "./cut-short";
import { describeModule, findOutModel, isIdentified } from "./identify";
import { changeLine } from "./line-change";

export interface Configured {
  readonly description: Description;
  /** The module must be powered off and on before all of it holds. */
  readonly restartRequired: boolean;
  /** The changes that the module has acknowledged, but that were not read back. Absent if there are none. */
  readonly unconfirmed?: SettingKey[];
}

/** The keys that `identify` gives but nothing can set. They are accepted and ignored, so that its payload can be edited and sent back. */
const READ_ONLY = ["model", "firmware", "modelNumber", "serialNumber", "bootVersion"] as const;
/** No command reads it. */
const WRITE_ONLY = "cjcOffset";
const KEYS = Object.keys(ANY_MODEL) as SettingKey[];

type Raw = Partial<Record<SettingKey, unknown>>;

const pick = <T extends Raw>(values: T, parsers: Parsers): T =>
  Object.fromEntries(Object.entries(values).filter(([key]) => key in parsers)) as T;

function parseWith(raw: Raw, parsers: Parsers): Changes {
  const parse = (key: SettingKey): unknown => (parsers[key] as Parser<unknown>)(raw[key], input(`msg.payload.${key}`));
  return Object.fromEntries(Object.keys(pick(raw, parsers)).map((key) => [key, parse(key as SettingKey)]));
}

function parsePayload(payload: unknown): Raw {
  const record = parseRecord(payload, input("msg.payload"), [...KEYS, ...READ_ONLY]);
  // `identify` gives null for a name or a checksum that the model does not have.
  const isGiven = ([key, value]: [string, unknown]): boolean => value !== null || !["name", "checksum"].includes(key);
  const raw = Object.fromEntries(Object.entries(pick(record, ANY_MODEL)).filter(isGiven));
  parseRecord(raw, input("msg.payload"), KEYS);
  return raw;
}

function parseFor(module: Module, model: Model, raw: Raw): Changes {
  const { parsers } = capability(module, model, "setup");
  // A model that cannot be renamed may still be sent the name that `identify` gave.
  const isOwnName = (name: unknown): boolean =>
    name === module.identity.lastSeen?.name || findModel(parseText(name, input("msg.payload.name")))?.name === model.name;
  const lacking = Object.keys(raw).find((key) => !(key in parsers) && !(key === "name" && isOwnName(raw.name)));
  if (lacking === undefined) return parseWith(raw, parsers);
  if (!isIdentified(model)) throw unknownModelError(module.station, { name: module.identity.lastSeen?.name, model: undefined });
  if (Object.keys(parsers).length === 0) {
    const own = t`${subjectOf(module, model)} has no setting that this package can change`;
    throw new DconError("UNSUPPORTED", t`${own}. Set it with the vendor's utility`);
  }
  throw new DconError("UNSUPPORTED", t`${subjectOf(module, model)} has no setting ${lacking}. It has ${Object.keys(parsers).join(", ")}`);
}

function writeGroup(handle: Handle, group: Group, changes: Changes): Promise<unknown> {
  return handle.run("write", () => async (turn) => {
    await turn.verify();
    const before = await group.read(turn);
    if (Object.entries(changes).every(([key, value]) => same(value, before[key as SettingKey]))) return;
    await group.write(turn, { ...before, ...changes } as Settings, before).finally(() => turn.module.identity.invalidate("changed"));
  });
}

function checkKept(module: Module, changes: Changes, description: Description): void {
  const lost = (Object.keys(changes) as SettingKey[]).find((key) => key !== WRITE_ONLY && !same(changes[key], description[key]));
  if (lost === undefined) return;
  const [who, reads] = [showStation(module.station), quote(description[lost])];
  throw new DconError("BAD_REPLY", t`${who} did not keep ${lost}: it still reads ${reads}. Check the model, then try again`);
}

/** All that follows the first change, with the module where that has left it. */
async function finish(handle: Handle, model: Model, changes: Changes, moved: Located): Promise<Configured> {
  const setup = capability(handle.module, model, "setup");
  for (const group of setup.groups) {
    const own = pick(changes, group.parsers(model));
    if (Object.keys(own).length > 0) await writeGroup(handle, group, own);
  }
  const described = await describeModule(handle, model);
  const retuned = setup.last && (await changeLine(handle, (turn) => setup.last?.(turn, changes, described)));
  const assumed = { ...moved.unconfirmed, ...retuned?.unconfirmed };
  const description = { ...described, ...retuned?.shown, ...assumed };
  checkKept(handle.module, changes, description);
  const unconfirmed = KEYS.filter((key) => key in assumed || (key === WRITE_ONLY && key in changes));
  const restartRequired = moved.restartRequired || retuned?.restartRequired === true;
  return { description, restartRequired, ...(unconfirmed.length > 0 && { unconfirmed }) };
}

/** Checks the whole payload, then writes only what differs and reads it all back. What a module is likeliest to refuse goes first. */
export async function configureModule(asked: Handle, payload: unknown): Promise<Configured> {
  const raw = parsePayload(payload);
  const known = asked.knownModel;
  checkInitAddress(asked.module.station, known ? parseFor(asked.module, known, raw) : parseWith(raw, ANY_MODEL));
  const model = await findOutModel(asked);
  const changes = parseFor(asked.module, model, raw);
  const setup = capability(asked.module, model, "setup");

  const moved = await changeLine(asked.as(model), (turn) => setup.first(turn, changes));
  const { station } = asked.module;
  const rest = finish(asked.as(model, asked.modules.beside(asked.module, moved.address)), model, changes, moved);
  if (moved.address !== station.address) return rest.catch(afterMove(station, moved.address));
  return moved.sought === undefined ? rest : rest.catch(inDoubt(station, moved.sought));
}
