// While an admin route holds Node-RED's thread, no module is polled and no watchdog is fed. This gives each route its largest work.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { buildSync } from "esbuild";
import { MOST_FILE_BYTES } from "../../src/maps/import/contract";
import { MOST_POINTS } from "../../src/maps/types";
import { NodeRed, type FlowNode } from "../../test/e2e/support/node-red";
import { sheetXml, workbook } from "../../test/support/workbook";
import type { Hold } from "../probe/holds";
import { duration, type Row } from "../report";
import { hostNode, SCRATCH } from "../scratch";
import type { Scenario } from "./compare";

const TARGET_MS = 50;
const RUNS = 5;
const BUS = "dcon/buses/bus";
const UNIT = `${BUS}/modules/modbus/1`;

const times = <T>(count: number, make: (index: number) => T): T[] => Array.from({ length: count }, (_, index) => make(index));
const POINTS = times(MOST_POINTS, (index) => ({ name: `${index} `.padEnd(200, "n"), start: 2 * index, dataType: "float32", scale: 0.1 }));

const FLOWS: FlowNode[] = [
  { id: "map", type: "dcon-modbus-map", points: POINTS },
  {
    id: "bus",
    type: "dcon-bus",
    transport: "simulator",
    baudRate: 115200,
    modules: [...times(256, (address) => ({ address, model: "I-7017" })), { address: 1, model: "map:map" }],
  },
];

type Request = readonly [method: string, path: string, body?: object];

const HEADINGS = ["Name", "Address", "Type", "Scale", "Remark"];

function upload(file: Uint8Array | string): Request {
  return ["POST", "dcon/maps/import", { file: Buffer.from(file).toString("base64"), table: "holding", numbering: "offset" }];
}

function importOf(row: (index: number) => string, rows: number): Request {
  const width = Math.floor(MOST_FILE_BYTES / rows) - 2;
  return upload([HEADINGS.join(), ...times(rows, (index) => row(index).padEnd(width, " remark 1"))].join("\n"));
}

const WORK: Readonly<Record<string, readonly Request[]>> = {
  "import of 2,000 rows in 1 MB": [importOf((index) => `p${index},${index},int16,10,`, MOST_POINTS)],
  "import with 5,000 wrong rows": [importOf((index) => `p${index},${index},${index < 4999 ? "int" : "int16"},10,`, 7000)],
  "import of a workbook of 2,000 rows": [
    upload(
      workbook({ List: sheetXml([HEADINGS, ...times(MOST_POINTS, (index) => [`p${index}`, index, "int16", 10, "remark ".repeat(70)])]) }),
    ),
  ],
  "list of ports": [["GET", "dcon/ports"]],
  "status and list of 257 modules": [
    ["GET", `${BUS}/status`],
    ["GET", `${BUS}/modules`],
  ],
  "list of 2,000 points": [["GET", `${BUS}/maps/map`]],
  "read of 100 points": [["POST", `${UNIT}/points`, { map: "map", names: POINTS.slice(-100).map(({ name }) => name) }]],
  "a module's values and settings": ["live", "settings"].map((action) => ["POST", `${BUS}/modules/dcon/2/${action}`, {}]),
  "traffic and its file, of 250 long reads": [
    ["GET", `${BUS}/traffic?lang=zh-CN`],
    ["GET", `${BUS}/traffic-file`],
  ],
  "start and end of scans": [
    ["POST", `${BUS}/scan`, { from: 0, to: 255, deep: true }],
    ["DELETE", `${BUS}/scan`],
    ["POST", `${BUS}/discover`, {}],
    ["DELETE", `${BUS}/scan`],
  ],
};

async function send(red: NodeRed, [method, path, body]: Request): Promise<void> {
  const response = await red.request(method, path, body);
  const { error } = (await response.json()) as { error?: { message: string } };
  if (!response.ok || error) throw new Error(`${method} ${path}: ${response.status} ${error?.message}`);
}

/** Makes every module known, and fills the record of traffic with the longest frames. */
async function fill(red: NodeRed): Promise<void> {
  for (let address = 0; address < 256; address++) await send(red, ["POST", `${BUS}/modules/dcon/${address}/live`, { parts: [] }]);
  for (let read = 0; read < 250; read++) await send(red, ["POST", `${UNIT}/registers`, { table: "holding", start: 0, count: 125 }]);
}

/** The worst of all runs. The first is among them, since a user's request is often the first of its kind. */
async function longestHold(red: NodeRed, requests: readonly Request[]): Promise<Hold> {
  const take = async () => (await (await red.request("POST", "bench/hold")).json()) as Hold;
  await take();
  for (const request of times(RUNS, () => requests).flat()) {
    await send(red, request);
    await sleep(50);
  }
  return take();
}

function buildProbe(): string {
  const folder = join(SCRATCH, "holds");
  buildSync({ entryPoints: [join(__dirname, "../probe/holds.ts")], outfile: join(folder, "holds.js"), bundle: true, platform: "node" });
  // Node-RED loads no node that lacks its editor file.
  writeFileSync(join(folder, "holds.html"), "");
  return folder;
}

export const admin: Scenario = async () => {
  console.error("admin: this package");
  const red = await NodeRed.start({ node: await hostNode(), flows: FLOWS, settings: { nodesDir: [buildProbe()] } });
  try {
    await fill(red);
    const rows: Row[] = [];
    for (const [work, requests] of Object.entries(WORK)) {
      const { elapsedMs, cpuMs } = await longestHold(red, requests);
      const ours = `${duration(elapsedMs)}${cpuMs === null ? "" : `; CPU ${duration(cpuMs)}`}`;
      const target = { text: `${TARGET_MS} ms or less`, met: elapsedMs <= TARGET_MS };
      rows.push({ work: `Longest hold of the thread: ${work}`, protocol: "", ours, target });
    }
    return rows;
  } finally {
    await red.stop("SIGKILL");
  }
};
