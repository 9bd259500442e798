import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startGateway, type Gateway } from "../support/gateway";
import { NodeRed } from "./support/node-red";
import { onTab } from "./support/on-tab";
import { until } from "./support/until";

const TRIP_AFTER_MS = 6000;

describe("a watchdog armed by a real Node-RED, through a gateway", () => {
  let gateway: Gateway;
  let red: NodeRed;

  const module = () => gateway.modules[0]!;
  const flows = (name = "") => [
    { id: "tab", type: "tab" },
    { id: "bus", type: "dcon-bus", ...gateway.config, timeout: 1000 },
    ...onTab("tab", [
      { id: "watchdog", type: "dcon-watchdog", name, bus: "bus", address: 1, tripAfter: TRIP_AFTER_MS, wires: [["state"]] },
      { id: "state", type: "debug" },
      { id: "start", type: "inject", wires: [["pump"]] },
      { id: "pump", type: "dcon-dio-write", bus: "bus", address: 1, channel: 0 },
    ]),
  ];
  const reported = (tripped: boolean) => red.comms.debug<{ tripped: boolean }>("state", (state) => state.tripped === tripped);

  beforeEach(async () => {
    gateway = await startGateway({ 1: "LM-7060" });
    red = await NodeRed.start({ flows: flows() });
    assert.deepEqual(await reported(false), { enabled: true, tripped: false, tripAfter: TRIP_AFTER_MS });
    await red.inject("start", { payload: true });
    await until("the pump to start", () => module().outputs[0]);
  });
  afterEach(async () => {
    await red?.stop();
    await gateway?.stop();
  });

  it("survives every kind of redeploy, with the pump left on and nothing stored again", async () => {
    const stored = module().eepromWrites;
    for (const type of ["nodes", "flows", "full"] as const) {
      red.comms.clear();
      await red.deploy(flows(type), type);
      await reported(false);
    }
    // Only the passing of a whole period shows that the new node feeds it.
    await sleep(1.5 * TRIP_AFTER_MS);
    assert.equal(module().tripped, false);
    assert.deepEqual(gateway.switched, ["1000"]);
    assert.equal(module().eepromWrites, stored);
  });

  for (const signal of ["SIGKILL", "SIGTERM"] as const) {
    it(`trips when Node-RED is ended by ${signal}, and the next Node-RED reports the trip and keeps it`, async () => {
      await red.stop(signal);
      await until("the trip", () => module().tripped);
      red = await NodeRed.start({ flows: flows() });
      await reported(true);
      assert.equal(module().tripped, true);
      assert.deepEqual(gateway.switched, ["1000", "0000"]);
    });
  }
});
