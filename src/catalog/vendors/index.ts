import type { Vendor, VendorFacts } from "../types";
import { ADAM } from "./adam";
import { ICDAM } from "./icdam";
import { ICP_DAS } from "./icp-das";
import { LINK_MAX } from "./link-max";
import { LW } from "./lw";
import { R4000 } from "./r4000";

export const VENDORS: Record<Vendor, VendorFacts> = {
  "link-max": LINK_MAX,
  icdam: ICDAM,
  "icp-das": ICP_DAS,
  adam: ADAM,
  r4000: R4000,
  lw: LW,
};
