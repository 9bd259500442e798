// The server in a real Node-RED, with independent masters, and its two recipes. The words of floats are from Python's struct.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Master, tcpFrame } from "../support/master";
import { freePort, run, type Child } from "./support/child";
import { MASTERS, mbpoll, type Place, type Result, type Step } from "./support/masters";
import { NodeRed, type FlowNode } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { pty, socat } from "./support/pymodbus";
import { idIn, readRecipe } from "./support/recipes";
import { ROOT, useScratch } from "./support/scratch";
import { until } from "./support/until";

const POINTS = [
  { name: "door", table: "discrete", start: 0 },
  { name: "level", table: "input", start: 0, dataType: "float32" },
  { name: "flow", table: "input", start: 2, dataType: "float32" },
  { name: "count", table: "input", start: 4 },
  ...[0, 1].map((start) => ({ name: `coil${start}`, table: "coil", start, writable: true })),
  ...[0, 1].map((start) => ({ name: `word${start}`, start, max: 1000, writable: true })),
];
const DEVICES = [
  { name: "pump", address: 1, model: "LM-7060" },
  { name: "oven", address: 2, model: "LM-7018" },
  { name: "valve", address: 3, model: "I-7024" },
  { name: "meter", address: 4, model: "map:map" },
  { name: "dead", address: 5, model: "modbus", timeout: 100 },
];
const UNITS = DEVICES.map(({ name, address }) => ({ unit: address, address: name, writable: name !== "oven" }));
const SERVED = 9;

const writesTo = (unit: number): [Step, Result][] => [
  [[unit, 15, 0, [0, 1]], "written"],
  [
    [unit, 1, 0, 2],
    [0, 1],
  ],
  [[unit, 5, 0, [1]], "written"],
  [
    [unit, 1, 0, 2],
    [1, 1],
  ],
];
const registersOf = (unit: number): [Step, Result][] => [
  [[unit, 16, 0, [258, 772]], "written"],
  [[unit, 6, 1, [5]], "written"],
  [
    [unit, 3, 0, 2],
    [258, 5],
  ],
  [[unit, 3, 9, 1], "exception 2"],
];
const STEPS: [Step, Result][] = [
  ...[SERVED, 1, 4].flatMap(writesTo),
  ...[SERVED, 4].flatMap(registersOf),
  [[SERVED, 2, 0, 1], [1]],
  [
    [SERVED, 4, 0, 4],
    [0x41ac, 0, 0x7fc0, 0],
  ],
  [[SERVED, 4, 4, 1], "exception 4"],
  [[SERVED, 6, 0, [1001]], "exception 3"],
  [
    [1, 2, 0, 4],
    [0, 1, 1, 0],
  ],
  [
    [2, 4, 0, 4],
    [0x4316, 0x8000, 0x7fc0, 0],
  ],
  [[2, 5, 0, [1]], "exception 1"],
  [[3, 16, 2, [0x4020, 0]], "written"],
  [
    [3, 3, 2, 2],
    [0x4020, 0],
  ],
];

describe("serving Modbus", () => {
  const scratch = useScratch();
  let red: NodeRed, cable: Child, port: number;

  const flows = (): FlowNode[] => [
    { id: "tab", type: "tab" },
    { id: "map", type: "dcon-modbus-map", points: POINTS },
    { id: "bus", type: "dcon-bus", transport: "simulator", baudRate: 115200, timeout: 3000, devices: DEVICES },
    { id: "tcp", type: "dcon-server", port },
    { id: "rtu", type: "dcon-server", transport: "serial", path: scratch("slave") },
    ...onTab("tab", [
      ...["tcp", "rtu"].flatMap((server) => [
        { id: `serve-${server}`, type: "dcon-serve", server, map: "map", unit: SERVED, wires: [["out"]] },
        { id: `gateway-${server}`, type: "dcon-gateway", server, bus: "bus", units: UNITS, wires: [["out"]] },
      ]),
      { id: "values", type: "inject", wires: [["serve-tcp", "serve-rtu"]] },
      { id: "set", type: "inject", wires: [["world"]] },
      { id: "world", type: "dcon-simulate", bus: "bus", address: "msg" },
      { id: "out", type: "debug" },
    ]),
  ];
  const isUp = (id: string) => red.comms.status(id, ({ text = "" }) => /client|listening/.test(text));

  async function deploy(nodes: FlowNode[], ...servers: string[]) {
    red.comms.clear();
    await red.deploy(nodes);
    for (const id of servers) await isUp(id);
  }

  before(async () => {
    [port, cable] = [await freePort(), await socat(pty(scratch("master")), pty(scratch("slave")))];
    red = await NodeRed.start({ flows: [] });
  });
  after(async () => {
    await red?.stop();
    await cable?.stop();
  });

  describe("to independent masters", () => {
    const PLACES: Record<string, () => Place> = { TCP: () => port, "a pseudo-terminal": () => scratch("master") };

    before(async () => {
      await deploy(flows(), "serve-tcp", "serve-rtu");
      // Each type of deploy has to free both ports, and open them again.
      for (const type of ["full", "flows", "nodes"] as const) {
        await red.deploy(
          flows().map((node) => (node.type === "dcon-server" ? { ...node, name: type } : node)),
          type,
        );
        for (const place of Object.values(PLACES))
          await until("the port to answer", async () => (await MASTERS.mbpoll(place(), [[SERVED, 3, 9, 1]]))[0] === "exception 2");
      }
      assert.doesNotMatch(red.log, /\[warn\] \[dcon-server/);
      await red.inject("values", { payload: { door: true, level: 21.5 } });
      await red.inject("set", { address: "pump", payload: { inputs: [false, true, true, false] } });
      await red.inject("set", { address: "oven", payload: { analog: [150.5, null] } });
    });

    for (const [way, place] of Object.entries(PLACES)) {
      for (const [name, ask] of Object.entries(MASTERS)) {
        it(`${name} reads and writes through both nodes, over ${way}`, async () => {
          const results = await ask(
            place(),
            STEPS.map(([step]) => step),
          );
          assert.deepEqual(
            STEPS.map(([step], index) => [step, results[index]]),
            STEPS,
          );
        });
      }

      it(`mbpoll switches a relay, reads a thermocouple as a float, and is told of a silent unit, over ${way}`, async () => {
        red.comms.clear();
        await mbpoll(place(), "-a 1 -t 0 -r 3", 1);
        await red.comms.debug<Record<string, unknown>>("out", ({ RL4 }) => RL4 === true);
        assert.deepEqual(await mbpoll(place(), "-a 2 -t 3:float -B -r 0 -c 2"), ["150.5", "nan"]);
        assert.deepEqual(await MASTERS.mbpoll(place(), [[5, 3, 0, 1]]), ["exception 11"]);
      });
    }

    it("serves a client beside one that floods and never reads, and one that stops in mid-frame", async () => {
      const [flooder, stuck, client] = [await Master.connect(port), await Master.connect(port), await Master.connect(port)];
      flooder.socket.pause().write(Buffer.concat(Array(200_000).fill(tcpFrame(SERVED, "04 0000 0004"))));
      stuck.socket.write(tcpFrame(1, "05 0002 FF00").subarray(0, -1));
      for (let count = 0; count < 20; count++) assert.equal(await client.ask(1, "01 0002 0001"), "01 01 00");
      // The status is throttled, and would not change at all for clients that come and go within that time.
      await red.comms.status("serve-tcp", ({ text = "" }) => text.startsWith("3 clients"));
      red.comms.clear();
      for (const { socket } of [flooder, stuck, client]) socket.resetAndDestroy();
      await red.comms.status("serve-tcp", ({ text = "" }) => text.startsWith("0 clients"), 60_000);
      assert.doesNotMatch(red.log, /\[error\]|Uncaught/);
    });
  });

  describe("in the recipes", () => {
    const onOurPort = (recipe: string) => readRecipe(recipe).map((node) => (node.type === "dcon-server" ? { ...node, port } : node));

    /** Runs one of the page's commands, and gives the value that it prints, or its complaint. */
    async function command(recipe: string, index: number) {
      const lines = readFileSync(join(ROOT, `docs/recipes/${recipe}.md`), "utf8").match(/(?<=^mbpoll ).*/gm)!;
      const args = `-o 10 ${lines[index].replace(/502\d/, String(port))}`.split(" ");
      return run("mbpoll", args).then(
        (text) => /^\[0\]:\s+(\S+)/m.exec(text)?.[1] ?? "written",
        (error) => /failed: (.*)/.exec(error.message)?.[1],
      );
    }
    const gives = (recipe: string, index: number, value: string) =>
      until(`${recipe} to give ${value}`, async () => (await command(recipe, index)) === value, 30_000);

    it("a SCADA reads no old value, and its command outlives a deploy but not a restart", async () => {
      const press = (button: string) => red.inject(idIn("scada", button));
      await deploy(onOurPort("scada"), idIn("scada", "serve"));
      for (const fault of ["break", "unplug"]) {
        await press("hot");
        await gives("scada", 0, "150");
        await press(fault);
        await gives("scada", 0, "nan");
      }
      assert.equal(await command("scada", 1), "written");
      await gives("scada", 2, "1");
      // The simulated relay starts off again.
      await deploy(onOurPort("scada"), idIn("scada", "serve"));
      await gives("scada", 2, "1");

      await red.stop("SIGKILL");
      red = await NodeRed.start({ flows: onOurPort("scada") });
      assert.equal(await red.comms.debug(idIn("scada", "limit")), 180);
      await red.comms.status(idIn("scada", "write"), ({ text }) => text === "RL1 off");
      await gives("scada", 2, "0");
    });

    it("a vendor's tool reaches one device, and changes it only while that is writable", async () => {
      const [recipe, gateway] = [onOurPort("vendor-tool"), idIn("vendor-tool", "gateway")];
      const edited = (edit: object) => recipe.map((node) => (node.id === gateway ? { ...node, ...edit } : node));
      await deploy(recipe, gateway);
      await gives("vendor-tool", 0, "500");
      assert.deepEqual(
        [await command("vendor-tool", 1), await MASTERS.mbpoll(port, [[1, 1, 0, 1]])],
        ["Illegal function", ["exception 10"]],
      );
      await red.deploy(edited({ units: [{ unit: 7, address: "drive", writable: true }] }), "nodes");
      assert.equal(await command("vendor-tool", 1), "written");
      await until("the write to be logged", () => /fc: 6, address: 0, value: 15[^]*client: '127.0.0.1'/.test(red.log));
      await red.inject(idIn("vendor-tool", "unplug"));
      await gives("vendor-tool", 0, "Target device failed to respond");
      await red.deploy(edited({ d: true }), "nodes");
      await gives("vendor-tool", 0, "Connection refused.");
    });
  });
});
