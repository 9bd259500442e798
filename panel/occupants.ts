import { randomUUID } from "node:crypto";
import { stationKey, type Station } from "../src/protocol/address";

/** `null` for a module that tells none, and `undefined` while it has not been asked. */
type Name = string | null | undefined;

interface Occupant {
  readonly id: string;
  name: Name;
  /** How many changes of its settings are under way. Any of them may rename it. */
  changes: number;
}

/** Gives each module an id that goes with it to a new address, and that the next module at its address does not inherit. */
export class Occupants {
  private readonly byStation = new Map<number, Occupant>();

  /** Another name than before means another module. */
  idAt(station: Station, name: Name): string {
    const known = this.at(station);
    if (name === undefined) return known.id;
    if (known.name !== undefined && known.name !== name && known.changes === 0) this.vacate(station);
    return Object.assign(this.at(station), { name }).id;
  }

  vacate(station: Station): void {
    this.byStation.delete(stationKey(station));
  }

  /** Keeps the module's id through `change`, which tells where it is afterwards. */
  async follow<T extends { readonly station: Station }>(from: Station, change: () => Promise<T>): Promise<T> {
    const occupant = this.at(from);
    occupant.changes++;
    try {
      const result = await change();
      this.vacate(from);
      this.byStation.set(stationKey(result.station), occupant);
      return result;
    } finally {
      occupant.changes--;
      occupant.name = undefined;
    }
  }

  private at(station: Station): Occupant {
    const occupant = this.byStation.get(stationKey(station)) ?? { id: randomUUID(), name: undefined, changes: 0 };
    this.byStation.set(stationKey(station), occupant);
    return occupant;
  }
}
