import { DconError } from "../../src/errors";
import type { ScanOptions } from "../../src/features/scan";
import { requireProtocol, type Medium } from "../../src/protocol/medium";
import { t } from "../../src/text";
import type { Settings } from "../common/runtime/settings";
import { DEEP, FROM, SCANNED_PROTOCOLS, TIMEOUT, TO } from "./fields";

export function scanOptions(settings: Settings, medium: Medium): ScanOptions {
  const from = settings.get(FROM);
  const to = settings.get(TO);
  if (from > to) throw new DconError("BAD_CONFIG", t`from (${from}) is above to (${to})`);
  const protocols = settings.get(SCANNED_PROTOCOLS);
  for (const protocol of protocols) requireProtocol(medium, protocol);
  return { from, to, protocols, timeoutMs: settings.get(TIMEOUT), deep: settings.get(DEEP) };
}
