import type { TrafficEntry } from "../src/bus";
import { hexBytes } from "../src/protocol/address";
import { input, parseInteger } from "../src/values";
import type { TrafficPage } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { mapInSlices } from "./slices";

/** Whether the entry is a DCON line or a Modbus ASCII frame, or a part of one, and so reads best as text. */
export function isText({ bytes, protocol }: TrafficEntry): boolean {
  return (protocol === "modbus" ? /^:[0-9A-F]+\r\n$/i : /^[ -~]+(\r\n?)?$/).test(bytes.toString("latin1"));
}

/** Text as the manuals print it; RTU and noise as hex bytes. */
function show(entry: TrafficEntry): string {
  return isText(entry) ? entry.bytes.toString("latin1").replace(/[\r\n]+$/, "") : hexBytes(entry.bytes);
}

/** Ids start again with the bus, so `since` counts only together with the present `epoch`. */
export async function trafficPage({ network, query, translations }: Call): Promise<TrafficPage> {
  const { traffic, clock } = network.bus;
  const epoch = epochOf(network);
  const since = parseInteger(query.since ?? 0, input("since"), 0, Number.MAX_SAFE_INTEGER);
  const offsetMs = Date.now() - clock.now();
  const frames = await mapInSlices(traffic.since(query.epoch === epoch ? since : 0), (entry) => {
    const { id, kind, station, at } = entry;
    return { id, kind, station, time: Math.round(at + offsetMs), text: show(entry), meaning: entry.meaning().render(translations) };
  });
  return { epoch, frames };
}
