import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { TrafficEntry } from "../src/bus";
import { hexBytes, showStation } from "../src/protocol/address";
import type { TrafficFile } from "./contract";
import type { Call } from "./endpoint";
import { mapInSlices } from "./slices";
import { busStatus } from "./status";
import { isText } from "./traffic";

const FORMAT = 1;

/** Read as the code loads, since an upgrade replaces the file before Node-RED restarts. The compiled code is one folder deeper. */
const VERSION = ((): string => {
  const path = ["..", "../.."].map((up) => join(__dirname, up, "package.json")).find(existsSync);
  return path ? (JSON.parse(readFileSync(path, "utf8")) as { version: string }).version : "unknown";
})();

/** Every byte can be read back: a whole line of text in quotes, all else in hex. */
function spell(entry: TrafficEntry): string {
  const text = entry.bytes.toString("latin1");
  return isText(entry) && text.includes("\r") ? JSON.stringify(text) : hexBytes(entry.bytes);
}

function lineOf(entry: TrafficEntry, startedAt: number): string {
  const { at, kind, station } = entry;
  const meaning = [station && showStation(station).render(), entry.meaning().render()].filter(Boolean).join(": ");
  return `${(at - startedAt).toFixed(1).padStart(10)}  ${kind.padEnd(9)}  ${spell(entry).padEnd(26)}  ; ${meaning.replace(/\s+/g, " ")}`;
}

/** In English, for whoever is asked to help. It names no port, host or node, so that it can be posted. */
export async function trafficFile(call: Call): Promise<TrafficFile> {
  const { settings, traffic } = call.network.bus;
  const { link, simulated, modules, highLatency } = busStatus(call);
  const saved = new Date().toISOString();
  const ofTheLine = Object.fromEntries(Object.entries(settings).filter(([key]) => key !== "stations"));
  const facts = {
    format: FORMAT,
    saved,
    "node-red-contrib-dcon": VERSION,
    "node-red": call.RED.version(),
    node: `${process.versions.node} ${process.platform} ${process.arch}`,
    ...ofTheLine,
    medium: settings.medium.name,
    simulated,
    link,
    ...(highLatency && { adapterLatencyMs: highLatency.ms, lowLatency: highLatency.lowLatency }),
  };
  const entries = traffic.since(0);
  const lines = [
    "; RS-485 traffic, saved by node-red-contrib-dcon",
    ...Object.entries(facts).map(([key, value]) => `${key}: ${value}`),
    ...modules.map(({ protocol, address, model, name, firmware, state }) => {
      return `module: ${JSON.stringify({ protocol, address, model, name, firmware, state })}`;
    }),
    "",
    `;       ms  kind       ${"bytes".padEnd(26)}  ; meaning`,
    ...(await mapInSlices(entries, (entry) => lineOf(entry, entries[0]?.at ?? 0))),
  ];
  return { name: `dcon-traffic-${saved.slice(0, 19).replaceAll(":", "")}.txt`, text: `${lines.join("\n")}\n` };
}
