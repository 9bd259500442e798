// Two buses on one line would take each other's replies, and one line can have several names. So a bus claims its line, under all the
// names that it knows, before it opens it:
//
//   bus A opens /dev/ttyUSB0                       A holds the claim
//   bus B opens a by-id link to the same device    refused with BAD_CONFIG, which names A
//   A loses its connection, and keeps retrying     B is still refused
//   A is closed                                    B's next try succeeds
import { DconError } from "../errors";
import type { Text } from "../text";
import type { ConnectionEvents } from "./transport";

const claims = new Set<Claim>();

/**
 * One bus's sole right to its line. It lasts while the bus has a connection or is trying for one, so that another bus cannot slip in
 * during an outage.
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

  /** Like `take`, but keeps the places already held, such as a host name's addresses, until they have been looked up again. */
  extend(place: string, events: ConnectionEvents): void {
    this.take([...new Set([...(this.stands ? this.places : []), place])], events);
  }

  /** Records that the connection has closed or failed to open. The claim still stands for as long as the bus wants the line. */
  rest(): void {
    this.inUse = false;
  }

  private get stands(): boolean {
    return this.inUse || (this.events?.wanted?.() ?? false);
  }
}
