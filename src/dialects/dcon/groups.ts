import { has } from "../../catalog/lookup";
import type { Feature, Model } from "../../catalog/types";
import { hex } from "../../protocol/address";
import { toMask } from "../../protocol/bits";
import { order, query, type Command } from "../../protocol/dcon-request";
import { t, type Text } from "../../text";
import { input, parseBoolean, parseList, parseQuantity, type Parser } from "../../values";
import { ANY_MODEL, listOf, nameOfAtMost, REPEAT_STEP_MS, typeOf } from "../parsers";
import { LED_CONTROLS, REMOTE_MODES, type Changes, type Group, type Parsers } from "../settings";
import type { DialectTurn } from "../turn";
import { digitsFor, maskDigitsFor, readChannelCount, readChannelTypes, readEnabledChannels } from "./analog-layout";
import { READ_NAME } from "./identity";

const DEFAULT_NAME_LENGTH = 6;

const given =
  (feature: Feature, parsers: (model: Model) => Parsers) =>
  (model: Model): Parsers =>
    has(model, feature) ? parsers(model) : {};
const setting = (key: string): Text => t`set ${key}`;
const reading = (key: string): Text => t`read ${key}`;

const NAME: Group = {
  described: true,
  parsers: given("rename", (model) => ({ name: nameOfAtMost(model.nameLength ?? DEFAULT_NAME_LENGTH) })),
  read: async (turn) => ({ name: await turn.dcon(READ_NAME) }),
  write: (turn, { name }) => turn.dcon(order(`~O${name}`, setting("name"))),
};

/** Parses a list with one entry for each input. Where the wiring decides their number, `checkChannelLists` checks the length later. */
const forEachInput = <T>(parse: Parser<T>, { analogIn }: Model): Parser<T[]> =>
  listOf(parse, analogIn?.differential ? undefined : analogIn?.channels);

export async function checkChannelLists(turn: DialectTurn, changes: Changes): Promise<void> {
  const keys = (["channelTypes", "enabledChannels"] as const).filter((key) => changes[key]);
  const count = keys.length > 0 ? await readChannelCount(turn) : 0;
  for (const key of keys) parseList(changes[key], input(`msg.payload.${key}`), (value) => value, count);
}

const CHANNEL_TYPES: Group = {
  parsers: given("channel-types", (model) => ({ channelTypes: forEachInput(typeOf(model), model) })),
  read: async (turn) => ({ channelTypes: await readChannelTypes(turn, await readChannelCount(turn)) }),
  async write(turn, { channelTypes }, before) {
    for (const [channel, type] of channelTypes.entries()) {
      if (type !== before.channelTypes?.[channel])
        await turn.dcon(order(`$7C${hex(channel, digitsFor(channelTypes.length))}R${type}`, setting(`channelTypes[${channel}]`)));
    }
  },
};

const ENABLED_CHANNELS: Group = {
  parsers: given("channel-mask", (model) => ({ enabledChannels: forEachInput(parseBoolean, model) })),
  read: async (turn) => ({ enabledChannels: await readEnabledChannels(turn, await readChannelCount(turn)) }),
  write: (turn, { enabledChannels }) =>
    turn.dcon(order(`$5${hex(toMask(enabledChannels), maskDigitsFor(turn.model, enabledChannels.length))}`, setting("enabledChannels"))),
};

const CJC_OFFSET: Group = {
  parsers({ analogIn }) {
    if (!analogIn?.cjcOffset) return {};
    const most = Number((analogIn.cjcOffset.step * analogIn.cjcOffset.limit).toFixed(3));
    return { cjcOffset: (value, field) => parseQuantity(value, field, -most, most) };
  },
  read: () => Promise.resolve({}),
  write(turn, { cjcOffset }) {
    const units = Math.round(Math.abs(cjcOffset) / (turn.model.analogIn?.cjcOffset?.step ?? Infinity));
    // One manual describes this command as adding to the offset, which cannot be read back. So it is never retried.
    return turn.dcon(order(`$9${cjcOffset < 0 ? "-" : "+"}${hex(units, 4)}`, setting("cjcOffset"), { effect: "once" }));
  },
};

const COMM_WATCHDOG: Group = {
  parsers: given("comm-watchdog", () => ({ commWatchdog: ANY_MODEL.commWatchdog })),
  read: (turn) => turn.dcon(query("$Y", reading("commWatchdog"), /^(\d{4})$/, (time) => ({ commWatchdog: Number(time) }))),
  write: (turn, { commWatchdog }) => turn.dcon(order(`$X${String(commWatchdog).padStart(4, "0")}`, setting("commWatchdog"))),
};

const LED_CONTROL: Group = {
  parsers: given("display", () => ({ ledControl: ANY_MODEL.ledControl })),
  read: (turn) => turn.dcon(query("$8", reading("ledControl"), /^([12])$/, (code) => ({ ledControl: LED_CONTROLS[Number(code) - 1] }))),
  write: (turn, { ledControl }) => turn.dcon(order(`$8${LED_CONTROLS.indexOf(ledControl) + 1}`, setting("ledControl"))),
};

/** The R4060's manual gives each of its replies in several forms, some starting with `#`. */
function remoteQuery<T>(letter: string, key: string, read: (digits: string) => T | undefined): Command<T> {
  return {
    text: `#${letter}`,
    what: reading(key),
    parse(reply, address) {
      const [, from, digits = ""] = new RegExp(`^[!#] ?([0-9A-F]{2})${letter}?([0-9A-F]{2})$`).exec(reply) ?? [];
      return from === hex(address) ? read(digits) : undefined;
    },
  };
}

/** The R4060 acknowledges with `!AA`, `!AAM`, `#AA` or the value itself. All are accepted, since the setting is read back afterwards. */
function remoteOrder(letter: string, digits: string, key: string): Command<true> {
  const parse: Command<true>["parse"] = (reply, address) =>
    new RegExp(`^[!#] ?(${hex(address)}${letter}?|${digits})$`).test(reply) || undefined;
  return order(`#${letter}${digits}`, setting(key), { parse });
}

const REMOTE_TARGET: Group = {
  parsers: given("remote", () => ({ remoteTarget: ANY_MODEL.remoteTarget })),
  read: (turn) => turn.dcon(remoteQuery("R", "remoteTarget", (digits) => ({ remoteTarget: parseInt(digits, 16) }))),
  write: (turn, { remoteTarget }) => turn.dcon(remoteOrder("R", hex(remoteTarget), "remoteTarget")),
};

const REPEAT_INTERVAL: Group = {
  parsers: given("remote", () => ({ repeatInterval: ANY_MODEL.repeatInterval })),
  read: (turn) => turn.dcon(remoteQuery("T", "repeatInterval", (digits) => ({ repeatInterval: parseInt(digits, 16) * REPEAT_STEP_MS }))),
  write: (turn, { repeatInterval }) => turn.dcon(remoteOrder("T", hex(repeatInterval / REPEAT_STEP_MS), "repeatInterval")),
};

const REMOTE_MODE: Group = {
  parsers: given("remote", () => ({ remoteMode: ANY_MODEL.remoteMode, repeats: ANY_MODEL.repeats })),
  read: (turn) =>
    turn.dcon(
      remoteQuery("M", "remoteMode", (digits) =>
        /^[1-4]\d$/.test(digits) ? { remoteMode: REMOTE_MODES[Number(digits[0]) - 1], repeats: Number(digits[1]) } : undefined,
      ),
    ),
  write: (turn, { remoteMode, repeats }) => turn.dcon(remoteOrder("M", `${REMOTE_MODES.indexOf(remoteMode) + 1}${repeats}`, "remoteMode")),
};

/** In the order of writing: a remote mode starts only once its target is set. */
export const DCON_GROUPS = [
  CHANNEL_TYPES,
  ENABLED_CHANNELS,
  CJC_OFFSET,
  COMM_WATCHDOG,
  LED_CONTROL,
  REMOTE_TARGET,
  REPEAT_INTERVAL,
  REMOTE_MODE,
  NAME,
];
