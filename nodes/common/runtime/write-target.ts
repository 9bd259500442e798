// Finds the module that a message asks a node to write to. It goes by the settings, since a write can fail before the node has
// found its module, even because a setting is wrong.
import { parseRawCommand } from "../../../src/dialects/dcon/raw";
import type { WriteTarget } from "../../../src/features/failed-writes";
import { ADDRESS, MODEL } from "../fields/module";
import type { Rule } from "../fields/rule";
import type { Message, Settings } from "./settings";

export function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

type FindTarget = (settings: Settings, msg: Message) => WriteTarget | undefined;

const addressIn = (settings: Settings, msg: Message): number | undefined => orNothing(() => settings.dynamic(ADDRESS).get(msg));

export function moduleWrite(settings: Settings, msg: Message): WriteTarget {
  return { protocol: orNothing(() => settings.get(MODEL)?.protocol ?? "dcon"), address: addressIn(settings, msg) };
}

export function unitWrite(settings: Settings, msg: Message): WriteTarget {
  return { protocol: "modbus", address: addressIn(settings, msg) };
}

/** For a node that writes unless its operation is one of `reads`. A wrong operation counts as a write. */
export function unlessReading<T>(operation: Rule<T>, reads: readonly T[], findTarget: FindTarget): FindTarget {
  return (settings, msg) => {
    const chosen = orNothing(() => settings.dynamic(operation).get(msg));
    return chosen !== undefined && reads.includes(chosen) ? undefined : findTarget(settings, msg);
  };
}

export function rawWrite(_: Settings, { payload }: Message): WriteTarget | undefined {
  const command = orNothing(() =>
    parseRawCommand(
      payload,
      () => false,
      () => undefined,
    ),
  );
  return command && "request" in command && command.mayMoveOutputs ? command.request.station : undefined;
}
