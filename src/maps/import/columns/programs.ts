// Some programs keep their register lists in a fixed form, whose headings give it away.
import { plain } from "../words/spelling";
import type { Section } from "./sections";

export type Program = "ioBroker" | "VOLTTRON";

export function programOf({ header }: Section): Program | undefined {
  const has = (...headings: string[]): boolean => headings.every((heading) => header.cells.some((cell) => plain(cell) === heading));
  if (header.cells.includes("_address") || has("len", "factor", "offset", "role", "room")) return "ioBroker";
  return has("volttronpointname", "modbusregister", "writable") ? "VOLTTRON" : undefined;
}
