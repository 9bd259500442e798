import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { TcpEnd } from "../support/far-ends";
import { NodeRed, type FlowNode } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { useScratch } from "./support/scratch";
import { until } from "./support/until";

const SETTINGS = { contextStorage: { default: { module: "localfilesystem" } } };

describe("outputs that are on when Node-RED ends", () => {
  const scratch = useScratch();
  let gateway: TcpEnd, line: SimulatedLine, red: NodeRed;
  let runs = 0;
  const outputs = () => line.modules[0].outputs.slice(0, 2).join();

  beforeEach(async () => {
    const modules = [{ address: 1, model: findModel("ADAM-4060")! }];
    line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, lively: false, modules });
    gateway = new TcpEnd();
    await gateway.plugIn();
    await gateway.serve(line);
  });
  afterEach(async () => {
    await red?.stop();
    await gateway.dispose();
  });

  /** `press` leads to the first of `nodes`, and also to `also`. */
  async function start(nodes: FlowNode[], ...also: string[]) {
    const press = { id: "press", type: "inject", props: [], repeat: "", wires: [[nodes[0].id, ...also]] };
    const flows = [{ id: "tab", type: "tab" }, { id: "bus", type: "dcon-bus", ...gateway.config }, ...onTab("tab", [press, ...nodes])];
    const userDir = scratch(`user-${++runs}`);
    mkdirSync(userDir);
    red = await NodeRed.start({ userDir, settings: SETTINGS, flows });
    return flows;
  }

  async function restart(signal: "SIGTERM" | "SIGKILL", settings = {}) {
    await red.stop(signal);
    red = await NodeRed.start({ userDir: red.userDir, settings: { ...SETTINGS, ...settings } });
  }

  const valve = (id: string, channel: number) => ({ id, type: "dcon-dio-write", bus: "bus", address: 1, channel, pulse: 600_000 });

  for (const safeMode of [false, true]) {
    it(`offAtStart ends a pulse that a kill has left on${safeMode ? ", at the deploy that ends safe mode" : ""}`, async () => {
      const flows = await start([{ ...valve("guarded", 0), offAtStart: true }, valve("plain", 1)], "plain");
      await red.inject("press", { payload: true });
      await until("both valves to open", () => outputs() === "true,true");
      await restart("SIGKILL", { safeMode });
      if (safeMode) await red.deploy(flows);
      await red.comms.status("guarded", ({ text }) => text === "off at start");
      assert.equal(outputs(), "false,true");
    });
  }

  it("a threshold switches off the output that its readings named before a restart", async () => {
    await start([
      { id: "threshold", type: "dcon-threshold", onAt: 20, offAt: 25, staleAfter: 4000, wires: [["heater"]] },
      { id: "heater", type: "dcon-dio-write", bus: "bus", address: "msg", channel: "msg" },
    ]);
    await red.inject("press", { payload: 10, address: 1, channel: 1 });
    await until("the heater to go on", () => outputs() === "false,true");
    await red.stop();
    assert.equal(outputs(), "false,true");
    await restart("SIGTERM");
    await until("the heater to go off", () => outputs() === "false,false");
  });
});
