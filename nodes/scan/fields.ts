import { parseAddress, PROTOCOLS, type Protocol } from "../../src/protocol/address";
import { t } from "../../src/text";
import { parseChoice, parseList, refuse, type Field } from "../../src/values";
import { boolean, harmlessDefault, integer, rule } from "../common/fields/rule";

function parseProtocols(value: unknown, field: Field): Protocol[] {
  const listed = typeof value === "string" ? value.split(/[^a-z]+/i).filter(Boolean) : value;
  const protocols = parseList(listed, field, (item, itemField) => parseChoice(item, itemField, PROTOCOLS));
  if (protocols.length === 0) throw refuse(field, value, t`at least one of ${PROTOCOLS.join(", ")}`);
  return [...new Set(protocols)];
}

export const FROM = rule("from", parseAddress, "address", harmlessDefault(0));
export const TO = rule("to", parseAddress, "address", harmlessDefault(255));
export const SCANNED_PROTOCOLS = rule("protocols", parseProtocols, "protocols", harmlessDefault(["dcon"]));
export const TIMEOUT = integer("timeout", 1, 10_000, harmlessDefault(50));
export const DEEP = boolean("deep", harmlessDefault(false));
