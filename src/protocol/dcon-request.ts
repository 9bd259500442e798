import { DconError } from "../errors";
import { quote, t, type Text } from "../text";
import { hex, showAddress, showStation, type Station } from "./address";
import { afterAddress, checkedBody, encodeLine, isCommand, parseConfiguration, replyAddress, type Configuration } from "./dcon";
import type { Frame, Verdict } from "./answers";
import { ORDINARY, SEARCH, type Broadcast, type BusyAfter, type Effect, type Reply, type Request } from "./request";

/** One DCON command, for any address. */
export interface Command<T> {
  /** The leading character and all that follows the address: `$2` is `$AA2`. */
  readonly text: string;
  readonly what: Text;
  readonly effect?: Effect;
  readonly replyChars?: number;
  /** Gives nothing for a reply of another shape, and an error for one that reports a failure. */
  parse(reply: string, address: number): T | DconError | undefined;
  describe?(value: T): Text;
  /** Why a module answers `?` to this command, and what to try. */
  readonly whyRefused?: Text;
  /** Set if the reply never changes and carries the module's address, so that it identifies itself. The value names its form. */
  readonly identifies?: "configuration" | "text";
  /** The module may not have this command, so silence is no fault, and is not retried. */
  readonly optional?: boolean;
  readonly bareReply?: Reply<T>["bare"];
  readonly readBacks?: () => Command<boolean>[];
  readonly busyAfter?: BusyAfter;
}

const USUAL_REPLY_CHARS = 10;
const BROADCAST_QUIET_MS = 2;

export const READ_CONFIGURATION: Command<Configuration> = {
  text: "$2",
  what: t`read the configuration`,
  identifies: "configuration",
  parse(reply, address) {
    const configuration = parseConfiguration(reply);
    return address === 0 || configuration?.address === address ? configuration : undefined;
  },
};

export const READ_FIRMWARE: Command<string> = {
  text: "$F",
  what: t`read the firmware version`,
  identifies: "text",
  parse: afterAddress,
  describe: (version) => t`firmware ${version}`,
};

function judgeBody<T>(body: string, station: Station, command: Command<T>): Verdict<T> {
  const parsed = command.parse(body, station.address);
  if (parsed instanceof DconError) return { kind: "refusal", error: parsed };
  if (parsed !== undefined) return { kind: "value", value: parsed };
  const from = replyAddress(body);
  if (isCommand(body)) return { kind: "foreign" };
  if (from !== undefined && from !== station.address)
    return { kind: "foreign", detail: t`${quote(body)} came instead, which names address ${showAddress(from)}` };
  if (!/^\? ?([0-9A-F]{2})?$/.test(body)) return { kind: "misshapen", detail: t`it said ${quote(body)}` };
  const why = command.whyRefused ?? t`Check that the model is the right one`;
  return { kind: "refusal", error: new DconError("REJECTED", t`${showStation(station)} refused to ${command.what}. ${why}`) };
}

function judgeLine<T>(frame: Frame, station: Station, checksum: boolean, command: Command<T>): Verdict<T> {
  if (frame.protocol !== "dcon") return { kind: "foreign" };
  const body = checkedBody(frame.text, checksum);
  if (body !== undefined) return judgeBody(body, station, command);
  return { kind: judgeBody(frame.text.slice(0, -2), station, command).kind === "value" ? "damaged" : "bad-checksum" };
}

export function dconRequest<T>(address: number, checksum: boolean, command: Command<T>): Request<T> {
  const station: Station = { protocol: "dcon", address };
  const { readBacks, identifies } = command;
  return {
    station,
    bytes: encodeLine(command.text.charAt(0) + hex(address) + command.text.slice(1), checksum),
    what: command.what,
    effect: command.effect ?? "read",
    purpose: command.optional ? SEARCH : ORDINARY,
    reply: {
      judge: (frame) => judgeLine(frame, station, checksum, command),
      describe: command.describe,
      longestBytes: (command.replyChars ?? USUAL_REPLY_CHARS) + (checksum ? 3 : 1),
      signature: identifies && `${address} ${identifies}`,
      constant: identifies !== undefined,
      bare: command.bareReply,
    },
    recovery: {
      resyncReads: () => [dconRequest(address, checksum, READ_CONFIGURATION), dconRequest(address, checksum, READ_FIRMWARE)],
      isModelKnown: true,
      readBacks: readBacks && (() => readBacks().map((read) => dconRequest(address, checksum, read))),
    },
    busyAfter: command.busyAfter,
  };
}

export function dconBroadcast(text: string, checksum: boolean, what: Text): Broadcast {
  return { protocol: "dcon", bytes: encodeLine(text, checksum), what, quietMs: BROADCAST_QUIET_MS };
}

/** A read whose reply is `!AA` and then `pattern`. */
export function query<T>(text: string, what: Text, pattern: RegExp, read: (...groups: string[]) => T | undefined): Command<T> {
  return {
    text,
    what,
    parse(reply, address) {
      const data = afterAddress(reply, address);
      const match = data === undefined ? null : pattern.exec(data);
      return match ? read(...match.slice(1)) : undefined;
    },
  };
}

/** A change that is acknowledged with a bare `!AA`. */
export function order(text: string, what: Text, more: Partial<Command<true>> = {}): Command<true> {
  return { ...query(text, what, /^$/, () => true as const), effect: "set", ...more };
}

/** An output write. The reply `>` means done, and a bare `!` that the module ignored it because its watchdog has tripped. */
export function outputWrite(text: string, what: Text): Command<true> {
  return {
    text,
    what,
    effect: "set",
    replyChars: 3,
    bareReply: "always",
    parse: (reply, address) => (reply === ">" ? true : reply === "!" ? trippedError(address) : undefined),
  };
}

export function trippedError(address: number): DconError {
  const module = showStation({ protocol: "dcon", address });
  return new DconError(
    "WATCHDOG_TRIPPED",
    t`${module} ignored the write: its watchdog has tripped and it holds its safe values. Reset it with a watchdog node or in the panel`,
  );
}
