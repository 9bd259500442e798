import type { Model } from "../../catalog/types";
import { parseConfiguration, replyAddress } from "../../protocol/dcon";
import { dconBroadcast, dconRequest, type Command } from "../../protocol/dcon-request";
import type { Broadcast, Request } from "../../protocol/request";
import { quote, t } from "../../text";
import { input, refuse, shortText } from "../../values";
import { busyAfterConfiguring } from "./configuration";
import { counterClearedBy } from "./counters";
import { READ_RESET_FLAG } from "./identity";

const PAYLOAD = input("msg.payload");
const LONGEST_COMMAND = 64;
const LONGEST_REPLY = 120;

/** Eight digits after the `!` are another module's configuration or report, and so do start with an address. */
const NO_CONFIGURATION_OR_REPORT = /^(?!![0-9A-F]{8}$)/;
/** Commands whose `!` reply starts with data or with another address, and so is known only by its shape. */
const UNADDRESSED_REPLIES: readonly { readonly command: RegExp; readonly reply: RegExp }[] = [
  // A digital module's sample, state and latches.
  { command: /^\$..([46]|L.)$/, reply: NO_CONFIGURATION_OR_REPORT },
  // A new configuration is acknowledged from the new address, and an R4060's new target may be with that target's.
  { command: /^(%|#..R)/, reply: NO_CONFIGURATION_OR_REPORT },
  // An ADAM's safety function: its time with the values of 8 or 16 outputs, and its flag.
  { command: /^\$..X1$/, reply: /^!([0-9A-F]{6}|[0-9A-F]{8})$/ },
  { command: /^\$..X2$/, reply: /^!0[01]$/ },
];
/** Commands that clear a counter, or that set its maximum or preset, after which a lower count cannot be told from a clear. */
const CLEARS_A_COUNTER = /^(\$[C6].|@CE|(\$3|@P).{9})$/;
/** Commands after which a watchdog need no longer be armed. */
const DISARMS_WATCHDOG = /^(~..[13]|%)/;
/** Commands that may move outputs: all with data after `#` or `@`, except the reads of a channel, the inputs or an alarm limit. */
const MOVES_OUTPUTS = /^(#..|@(?!DI$|R).)/;
/** `#AABB00` for one output or a byte of them, and `@AA` with zeros for all. */
const ONLY_OFFS = /^(#[0-9A-F]{2}00|@0{1,4})$/;
/** An R4060 may answer its remote-control settings with `#` for `!`. */
const REMOTE_SETTING_REPLY = /^#[0-9A-F]{2}([MRT].*)?$/;

function parseCommandText(payload: unknown): string {
  const text = shortText(payload, PAYLOAD, LONGEST_COMMAND);
  const isCommand = typeof text === "string" && /^ *[$#@%~]([0-9A-F]{2}|\*\*)/i.test(text);
  if (!isCommand) throw refuse(PAYLOAD, text, t`one DCON command, such as "$012"`);
  if (/[^ -~]/.test(text)) throw refuse(PAYLOAD, text, t`plain ASCII without control characters; the checksum and CR are added for you`);
  return text.trim();
}

function rawCommand(text: string): Command<string> {
  return {
    text: text.charAt(0) + text.slice(3),
    what: t`carry out ${quote(text)}`,
    effect: "once",
    replyChars: LONGEST_REPLY,
    bareReply: "sometimes",
    whyRefused: t`Check the command in the module's manual`,
    parse(reply, address) {
      if (/^#..[MRT]/.test(text) && REMOTE_SETTING_REPLY.test(reply) && reply.startsWith(text.slice(0, 3))) return reply;
      const from = replyAddress(reply) ?? address;
      const unaddressed = UNADDRESSED_REPLIES.some((known) => known.command.test(text) && known.reply.test(reply));
      const inInitMode = text === "$002" && parseConfiguration(reply) !== undefined;
      return /^[!>]/.test(reply) && (from === address || unaddressed || inInitMode) ? reply : undefined;
    },
  };
}

/** A user's own command, and what can be told of its effects. */
export type RawCommand =
  | { readonly broadcast: (checksum: boolean) => Broadcast }
  | {
      readonly request: Request<string>;
      /** The address that it gives the module. */
      readonly movesTo?: number;
      readonly mayDisarmWatchdog: boolean;
      readonly mayMoveOutputs: boolean;
      /** To a digital module, it does nothing but switch outputs off. */
      readonly onlyOffs: boolean;
      /** Present if it reads, and so clears, the reset flag. */
      readonly flagIn?: (reply: string) => unknown;
      readonly mayClearCounter: boolean;
      counterCleared(model: Model): number | undefined;
    };

export function parseRawCommand(
  payload: unknown,
  checksumAt: (address: number) => boolean,
  modelAt: (address: number) => Model | undefined,
): RawCommand {
  const text = parseCommandText(payload);
  if (text.startsWith("**", 1)) return { broadcast: (checksum) => dconBroadcast(text, checksum, t`carry out ${quote(text)}`) };
  const address = parseInt(text.slice(1, 3), 16);
  const command = rawCommand(text);
  const movesTo = /^%..[0-9A-F]{2}/.test(text) ? parseInt(text.slice(3, 5), 16) : undefined;
  const model = movesTo === undefined ? undefined : modelAt(address);
  return {
    request: dconRequest(address, checksumAt(address), { ...command, busyAfter: model && busyAfterConfiguring(model, movesTo) }),
    movesTo,
    mayDisarmWatchdog: DISARMS_WATCHDOG.test(text),
    mayMoveOutputs: MOVES_OUTPUTS.test(command.text),
    onlyOffs: ONLY_OFFS.test(command.text),
    flagIn: command.text === READ_RESET_FLAG.text ? (reply) => READ_RESET_FLAG.parse(reply, address) : undefined,
    mayClearCounter: CLEARS_A_COUNTER.test(command.text),
    counterCleared: (model) => counterClearedBy(command.text, model),
  };
}
