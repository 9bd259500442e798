import { DconError } from "../../src/errors";
import type { ScanOptions } from "../../src/features/scan";
import { parseAddress, PROTOCOLS, type Protocol } from "../../src/protocol/address";
import { requireProtocol, type Medium } from "../../src/protocol/medium";
import { t } from "../../src/text";
import { parseChoice, parseList, refuse, type Field } from "../../src/values";
import type { Settings } from "../common/runtime/settings";

function parseProtocols(value: unknown, field: Field): Protocol[] {
  const listed = typeof value === "string" ? value.split(/[^a-z]+/i).filter(Boolean) : value;
  const protocols = parseList(listed, field, (item, itemField) => parseChoice(item, itemField, PROTOCOLS));
  if (protocols.length === 0) throw refuse(field, value, t`at least one of ${PROTOCOLS.join(", ")}`);
  return [...new Set(protocols)];
}

export function scanOptions(settings: Settings, medium: Medium): ScanOptions {
  const from = settings.get("from", parseAddress, 0);
  const to = settings.get("to", parseAddress, 255);
  if (from > to) throw new DconError("BAD_CONFIG", t`from (${from}) is above to (${to})`);
  const protocols = settings.get("protocols", parseProtocols, ["dcon"]);
  for (const protocol of protocols) requireProtocol(medium, protocol);
  return { from, to, protocols, timeoutMs: settings.integer("timeout", 1, 10_000, 50), deep: settings.boolean("deep") };
}
