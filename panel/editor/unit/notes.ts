/** What is in the register viewer's fields. */
export type Query = Record<"table" | "numbering" | "start" | "count", string>;

/** What the user has set on a Modbus unit's card. It outlasts the card, which a deploy closes. */
export interface UnitNotes {
  /** A map or a library device, in place of the map that the flows use. Empty for none. */
  map?: string;
  readonly query: Query;
}

export const newNotes = (): UnitNotes => ({ query: { table: "holding", numbering: "offset", start: "0", count: "10" } });
