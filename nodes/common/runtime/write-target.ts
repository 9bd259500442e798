// Where a node's write was meant to go. It goes by the settings, since a write can fail before it has a module, even for a wrong one.
import { parseRawCommand } from "../../../src/dialects/dcon/raw";
import type { WriteTarget } from "../../../src/features/failed-writes";
import { parseAddress } from "../../../src/protocol/address";
import type { Message, Settings } from "./settings";
import { parseModel } from "./target";

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const addressIn = (settings: Settings, msg: Message): number | undefined =>
  orNothing(() => settings.dynamic("address", parseAddress).get(msg));

export function moduleWrite(settings: Settings, msg: Message): WriteTarget {
  return { protocol: orNothing(() => settings.get("model", parseModel, "auto")?.protocol ?? "dcon"), address: addressIn(settings, msg) };
}

/** For a node that writes unless its operation is one of `reads`. `usual` is its default operation, if that is among them. */
export function moduleWriteUnless(
  reads: readonly string[],
  usual = "write",
): (settings: Settings, msg: Message) => WriteTarget | undefined {
  return (settings, msg) => (orNothing(() => settings.operation(reads, usual).get(msg)) ? undefined : moduleWrite(settings, msg));
}

/** Nothing if the message or the settings ask for a read. */
export function unitWrite(settings: Settings, msg: Message): WriteTarget | undefined {
  const read = orNothing(() => settings.operation(["read", "read-inputs"]).get(msg));
  return read ? undefined : { protocol: "modbus", address: addressIn(settings, msg) };
}

export function rawWrite(_: Settings, { payload }: Message): WriteTarget | undefined {
  const command = orNothing(() => parseRawCommand(payload, false, () => undefined));
  return command && "request" in command && command.mayMoveOutputs ? command.request.station : undefined;
}
