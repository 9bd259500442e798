import { ADDRESS } from "../common/fields/module";
import { optional } from "../common/fields/rule";

/** The unit for a payload that has no `unitid`. */
export const DEFAULT_ADDRESS = optional(ADDRESS);
