// What a message to the serve node says, besides its values.
import { isRecord } from "../../src/values";
import type { Message } from "../common/runtime/settings";

/** Whether the message tells of a device, as those of the nodes on a bus do. What it says holds only while the device answers. */
export const isFromDevice = ({ dcon }: Message): boolean => isRecord(dcon) && typeof dcon.address === "number";

export const asksForDefaults = ({ operation }: Message): boolean =>
  typeof operation === "string" && operation.trim().toLowerCase() === "defaults";
