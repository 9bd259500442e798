// Finds the devices that a box publishes. One that cannot be published stops no other.
import { DconError } from "../errors";
import type { Device, Devices } from "../modules/devices";
import { quote, t, type Text } from "../text";
import { keysIn } from "./choices";
import type { BoxOptions } from "./options";
import { levelFor, splitKey } from "./topics";

export type Member = { readonly name: string } & ({ readonly device: Device } | { readonly error: DconError });

export interface Members {
  readonly byLevel: ReadonlyMap<string, Member>;
  /** Those of names that have no topics at all. */
  readonly errors: readonly DconError[];
}

const wrong = (text: Text): DconError => new DconError("BAD_CONFIG", text);

export function membersOf(devices: Devices, chosen: readonly string[]): Members {
  const byLevel = new Map<string, Member>();
  const errors = devices.isEmpty ? [wrong(t`The bus lists no devices. Open the bus, and add those that are to be published`)] : [];
  for (const name of new Set(chosen.length > 0 ? chosen : devices.names)) {
    const row = devices.rowFor(name);
    const level = levelFor(name);
    const twin = byLevel.get(level)?.name;
    if (!row) errors.push(wrong(t`devices has ${quote(name)}, which is not in the bus's list of devices`));
    else if (twin !== undefined)
      byLevel.set(level, { name, error: wrong(t`The devices ${quote(twin)} and ${quote(name)} would share a topic. Rename one of them`) });
    else if ("error" in row) byLevel.set(level, { name, error: row.error });
    else if (row.protocol === "dcon" || row.model || row.mapId) byLevel.set(level, { name, device: row });
    else if (chosen.length > 0) errors.push(wrong(t`${quote(name)} has nothing to publish. Give its row a model or a map`));
  }
  return { byLevel, errors };
}

/** The names in the other settings that the bus does not list, as after a device was renamed by hand. */
export function unknownNames(devices: Devices, options: BoxOptions): string[] {
  const named = Object.values(keysIn(options)).flatMap((keys) => keys.map((key) => splitKey(key)[0]));
  return [...new Set([...named, ...options.intervals.keys()])].filter((name) => !devices.has(name));
}
