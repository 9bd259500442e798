import { DconError } from "../errors";
import type { Text } from "../text";
import type { ConnectionEvents } from "./transport";

const claims = new Set<Claim>();

/**
 * One bus's sole right to its line: two masters on a line would take each other's replies. It lasts while the bus has a
 * connection or is trying for one, so that another bus cannot slip in during an outage.
 */
export class Claim {
  private places: readonly string[] = [];
  private inUse = false;
  private events: ConnectionEvents | undefined;

  constructor(
    private readonly busName: string,
    private readonly refusal: (holder: string) => Text,
  ) {}

  /** `places` are all the names by which the line is known. Throws `BAD_CONFIG` if another bus has any of them. */
  take(places: readonly string[], events: ConnectionEvents): void {
    for (const claim of claims) if (claim === this || !claim.stands) claims.delete(claim);
    const holder = [...claims].find((claim) => claim.places.some((place) => places.includes(place)));
    this.places = holder ? [] : places;
    if (holder) throw new DconError("BAD_CONFIG", this.refusal(holder.busName));
    this.inUse = true;
    this.events = events;
    claims.add(this);
  }

  /** As `take`, keeping the places that it has until the line's present ones are known. */
  extend(place: string, events: ConnectionEvents): void {
    this.take([...new Set([...(this.stands ? this.places : []), place])], events);
  }

  /** The connection has been closed, or did not come about. */
  rest(): void {
    this.inUse = false;
  }

  private get stands(): boolean {
    return this.inUse || (this.events?.wanted?.() ?? false);
  }
}
