import type { TrafficEntry } from "../src/bus";
import { hexBytes } from "../src/protocol/address";
import { input, parseInteger } from "../src/values";
import type { TrafficPage } from "./contract";
import { epochOf, type Call } from "./endpoint";
import { mapInSlices } from "./slices";

/** DCON as its text, as the manuals print it; Modbus and noise as hex bytes. */
function show({ bytes, protocol }: TrafficEntry): string {
  const text = bytes.toString("latin1").replace(/\r$/, "");
  return protocol !== "modbus" && /^[ -~]+$/.test(text) ? text : hexBytes(bytes);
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
