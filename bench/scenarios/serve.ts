import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cached } from "../../test/e2e/support/cache";
import { Child, freePort, run } from "../../test/e2e/support/child";
import { NodeRed, type FlowNode } from "../../test/e2e/support/node-red";
import { onTab } from "../../test/e2e/support/on-tab";
import { askDuring, listening, type Asked } from "../masters";
import { registerOf, upTo } from "../plant";
import { duration, whole, type Row } from "../report";
import { hostNode, installed, PROBE_DIR } from "../scratch";
import { spreadOf, type Spread } from "../time";
import type { Options } from "../trial";
import type { Scenario } from "./compare";

const PYMODBUS = "3.12.1";
const CLIENTS = [1, 32];
const WARM_UP_MS = 3000;
const ROUNDS = 11;
const VALUES = upTo(10).map((number) => registerOf(1, number - 1));
const BYTES = VALUES.flatMap((value) => [value >> 8, value & 0xff]);
const READ = { unit: 1, pdu: [3, 0, 0, 0, VALUES.length], reply: [3, BYTES.length, ...BYTES] };
/** Linux counts a process's time in ticks of this length. */
const TICK_MS = 10;

type Start = (port: number) => Promise<{ readonly pid: number; stop(): Promise<unknown> }>;

/** The flow's inject node gives the node `served` its values. */
function inNodeRed(nodesFor: (port: number) => { configs?: FlowNode[]; served: FlowNode }, payload: unknown, peer?: string): Start {
  return async (port) => {
    const { configs = [], served } = nodesFor(port);
    const flows = [
      { id: "tab", type: "tab" },
      ...configs,
      ...onTab("tab", [{ id: "values", type: "inject", wires: [[served.id]] }, served]),
    ];
    const red = await NodeRed.start({ node: await hostNode(), flows, settings: { nodesDir: [PROBE_DIR, ...(peer ? [peer] : [])] } });
    await red.inject("values", { payload });
    red.comms.close();
    return { pid: red.process.pid!, stop: () => red.stop("SIGKILL") };
  };
}

const ours = inNodeRed(
  (port) => ({
    configs: [
      { id: "server", type: "dcon-server", port },
      { id: "map", type: "dcon-modbus-map", points: VALUES.map((_, start) => ({ name: String(start), start })) },
    ],
    served: { id: "served", type: "dcon-serve", server: "server", map: "map", unit: 1, staleAfter: 3_600_000 },
  }),
  { ...VALUES },
);

const contribModbus = inNodeRed(
  (serverPort) => {
    const sizes = Object.fromEntries(["coils", "holding", "input", "discrete"].map((table) => [`${table}BufferSize`, 1000]));
    return {
      served: { id: "served", type: "modbus-server", hostname: "127.0.0.1", serverPort, responseDelay: 1, delayUnit: "ms", ...sizes },
    };
  },
  { register: "holding", address: 0, value: BYTES, disableMsgOutput: 1 },
  installed("node-red-contrib-modbus"),
);

const pymodbus: Start = async (port) => {
  const create = (prefix: string) =>
    run("micromamba", ["create", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", `pymodbus=${PYMODBUS}`]);
  const python = join(await cached(`pymodbus-${PYMODBUS}`, create), "bin", "python");
  const child = new Child(python, [join(__dirname, "../pymodbus-server.py"), String(port), JSON.stringify(VALUES)]);
  await child.prints(/pid \d+\./);
  return { pid: Number(/pid (\d+)/.exec(child.stdout)![1]), stop: () => child.stop() };
};

function cpuMsOf(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8")
    .replace(/^.*\) /, "")
    .split(" ")
    .slice(11, 13)
    .map(Number);
  return (user + system) * TICK_MS;
}

interface Running {
  readonly name: string;
  readonly port: number;
  readonly pid: number;
}

interface Measured {
  readonly name: string;
  readonly perSecond: Spread;
  readonly cpuMs: Spread;
  readonly wrong: number;
}

/** The servers take turns, so that a slow spell of the machine hits them all alike. */
async function measure(servers: readonly Running[], clients: number, { windowMs }: Options): Promise<Measured[]> {
  const rounds = servers.map(() => [] as (Asked & { cpuMs: number })[]);
  for (const { port } of servers) await askDuring({ ...READ, port, clients }, () => sleep(WARM_UP_MS));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { port, pid }] of servers.entries()) {
      const beforeMs = cpuMsOf(pid);
      const asked = await askDuring({ ...READ, port, clients }, () => sleep(windowMs / 5));
      rounds[index].push({ ...asked, cpuMs: (cpuMsOf(pid) - beforeMs) / (asked.correct + asked.wrong) });
    }
  }
  return rounds.map((results, index) => ({
    name: servers[index].name,
    perSecond: spreadOf(results.map(({ perSecond }) => perSecond)),
    cpuMs: spreadOf(results.map(({ cpuMs }) => cpuMs)),
    wrong: results.reduce((sum, { wrong }) => sum + wrong, 0),
  }));
}

function rowsOf(clients: number, [mine, ...theirs]: readonly Measured[]): Row[] {
  const rate = ({ perSecond: { min, median, max }, wrong }: Measured): string =>
    `${whole(median)} (${whole(min)} to ${whole(max)})` + (wrong > 0 ? `, and ${whole(wrong)} wrong replies` : "");
  const isFastest = mine.wrong === 0 && theirs.every(({ perSecond, wrong }) => wrong === 0 && mine.perSecond.median >= perSecond.median);
  return [
    {
      work: `Serving ${VALUES.length} registers to ${clients === 1 ? "1 client" : `${clients} clients`}: reads a second, median and range`,
      ...{ protocol: "Modbus TCP", ours: rate(mine), peer: theirs.map((each) => `${each.name}: ${rate(each)}`).join("; ") },
      target: { text: "at least the faster peer's", met: theirs.length > 0 ? isFastest : undefined },
    },
    {
      work: "... CPU a read",
      protocol: "Modbus TCP",
      ours: duration(mine.cpuMs.median),
      peer: theirs.map(({ cpuMs }) => duration(cpuMs.median)).join("; "),
    },
  ];
}

export const serve: Scenario = async (options) => {
  const peers = { "node-red-contrib-modbus": contribModbus, [`pymodbus ${PYMODBUS}`]: pymodbus };
  const servers: (Running & Awaited<ReturnType<Start>>)[] = [];
  try {
    for (const [name, start] of Object.entries({ "this package": ours, ...(options.peers ? peers : {}) })) {
      console.error(`serve: ${name}`);
      const port = await freePort();
      servers.push({ name, port, ...(await start(port)) });
      await listening(port);
    }
    const rows: Row[] = [];
    for (const clients of CLIENTS) rows.push(...rowsOf(clients, await measure(servers, clients, options)));
    return rows;
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
};
