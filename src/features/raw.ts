import type { Owner, Turn } from "../bus/job";
import { parseConfiguration, replyAddress } from "../protocol/dcon";
import { dconBroadcast, dconRequest, type Command } from "../protocol/dcon-request";
import { quote, t } from "../text";
import { input, refuse, shortText } from "../values";
import { counterClearedBy, readThenClear, Tallies } from "./counter/counter";
import type { Module } from "../modules/module";
import type { Modules } from "../modules/modules";
import { Restarts } from "../modules/restarts";
import { ModuleTurn } from "../modules/turn";
import { Watchdog } from "./watchdog/watchdog";

/** Both are `null` for a broadcast. */
export interface RawResult {
  readonly address: number | null;
  readonly reply: string | null;
}

const PAYLOAD = input("msg.payload");
const LONGEST_COMMAND = 64;
const LONGEST_REPLY = 120;

/** Commands whose `!` reply starts with data or with another address, and so cannot be checked against the one asked. */
const UNADDRESSED_REPLY = /^(\$..([46]|L.)$|%|#..R)/;
const CLEARS_A_COUNTER = /^(\$C.|@CE)$/;
/** Commands after which a watchdog need no longer be armed. */
const UPSETS_WATCHDOG = /^(~..[13]|%)/;
/** An R4060 may answer its remote-control settings with `#` for `!`. */
const REMOTE_SETTING_REPLY = /^#[0-9A-F]{2}([MRT].*)?$/;

function parseCommand(payload: unknown): string {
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
      const unaddressed = UNADDRESSED_REPLY.test(text) && !/^![0-9A-F]{8}$/.test(reply);
      const inInitMode = text === "$002" && parseConfiguration(reply) !== undefined;
      return /^[!>]/.test(reply) && (from === address || unaddressed || inInitMode) ? reply : undefined;
    },
  };
}

/** Counter totals must hear of a clear, and of the reset flag that `$AA5` clears. */
function keepingTotals(module: Module, turn: Turn, command: Command<string>): Promise<string> {
  const { station, bus, verified: model } = module;
  const send = (): Promise<string> => turn.ask(dconRequest(station.address, bus.settings.checksum, command));
  if (command.text === "$5") return module.part(Restarts).overhear(send(), station.address);
  const channel = model && module.part(Tallies).all.size > 0 ? counterClearedBy(command.text, model) : undefined;
  if (model && channel !== undefined) return readThenClear(new ModuleTurn(module, turn, model), channel, send);
  if (CLEARS_A_COUNTER.test(command.text)) module.part(Restarts).doubt();
  return send();
}

/** Sends one command once. We cannot know what it changed, so what was known of the module is forgotten. */
export async function sendRaw(modules: Modules, owner: Owner, payload: unknown): Promise<RawResult> {
  const text = parseCommand(payload);
  const { bus } = modules;
  const { checksum } = bus.settings;
  if (text.startsWith("**", 1)) {
    await bus.run({ lane: "write", owner, work: (turn) => turn.broadcast(dconBroadcast(text, checksum, t`carry out ${quote(text)}`)) });
    return { address: null, reply: null };
  }
  const address = parseInt(text.slice(1, 3), 16);
  const touched = /^%..[0-9A-F]{2}/.test(text) ? [address, parseInt(text.slice(3, 5), 16)] : [address];
  const reply = await bus.run({
    lane: "write",
    owner,
    station: { protocol: "dcon", address },
    work(turn) {
      const forget = (): void => {
        for (const module of touched.map((each) => modules.at({ protocol: "dcon", address: each }))) {
          module.forget();
          if (UPSETS_WATCHDOG.test(text)) module.part(Watchdog).doubt();
          if (module.station.address !== address) module.part(Tallies).replaced();
        }
      };
      return keepingTotals(modules.at({ protocol: "dcon", address }), turn, rawCommand(text)).finally(forget);
    },
  });
  return { address, reply };
}
