import type { Devices } from "../../src/modules/devices";
import { nameKey } from "../../src/protocol/address";
import type { Translations } from "../../src/text";

/** With this table, every sentence about a listed device gives its name beside its address. */
export function withDeviceNames(translations: Translations, { fitted }: Devices): Translations {
  if (fitted.length === 0) return translations;
  // The table has hundreds of sentences, and the panel asks for one with each request, so it is not copied.
  return Object.assign(Object.create(translations) as Translations, Object.fromEntries(fitted.map((each) => [nameKey(each), each.name])));
}
