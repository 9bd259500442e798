import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism, cpus, release, totalmem, type } from "node:os";
import { join } from "node:path";
import type { LineFigures } from "./line/meter";
import { MODBUS_SERIAL, VERSIONS } from "./scratch";
import type { Options } from "./trial";

export interface Row {
  readonly work: string;
  readonly protocol: string;
  readonly ours: string;
  readonly peer?: string;
  /** Absent from a row that only informs. `met` is undefined if the run left out what would decide it. */
  readonly target?: { readonly text: string; readonly met: boolean | undefined };
}

export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
export const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
export const whole = (count: number): string => Math.round(count).toLocaleString("en-US");

export function duration(ms: number): string {
  if (Number.isNaN(ms)) return "none";
  if (Math.abs(ms) < 1) return `${(ms * 1000).toFixed(0)} µs`;
  return ms < 1000 ? `${ms.toFixed(2)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** Of several lines, the worst. */
export function lateness(lines: readonly LineFigures[]): string {
  const worst = (figure: "median" | "p99"): string => duration(Math.max(...lines.map(({ lateMs }) => lateMs[figure])));
  return `${worst("median")}, ${worst("p99")}`;
}

function verdict({ target }: Row): string {
  if (!target) return "";
  return target.met === undefined ? "not judged" : target.met ? "met" : "**missed**";
}

export function table(rows: readonly Row[]): string {
  const head = ["Work", "Protocol", "This package", "Peer", "Target", "Result"];
  const body = rows.map((row) => [row.work, row.protocol, row.ours, row.peer ?? "", row.target?.text ?? "", verdict(row)]);
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function versionIn(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(__dirname, "..", folder, "package.json"), "utf8")) as Record<string, string>;
  return `${name} ${version}`;
}

export function conditions({ windowMs, peers, profile }: Options, nodePath: string, loadAtStart: number): string {
  const node = execFileSync(nodePath, ["--version"], { encoding: "utf8" }).trim();
  const peer = (name: keyof typeof VERSIONS): string => `${name} ${VERSIONS[name]}`;
  return [
    `Hardware: ${cpus()[0]?.model}, ${availableParallelism()} cores, ${whole(totalmem() / 2 ** 30)} GiB; ${type()} ${release()}`,
    `Software: Node.js ${node}, ${["node_modules/node-red", ".", "node_modules/serialport"].map(versionIn).join(", ")}`,
    peers && `Peers: ${peer("node-red-node-serialport")} for DCON; ${peer("node-red-contrib-modbus")} with ${MODBUS_SERIAL} for Modbus`,
    `Run: --seconds ${windowMs / 1000}, ${whole(process.uptime())} s in all; load average ${loadAtStart.toFixed(2)} at the start`,
    profile && "The profiler was on, and its cost is in this package's figures",
  ]
    .flatMap((line) => (line ? [`- ${line}`] : []))
    .join("\n");
}
