import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { DEPLOYS, useNodeRedSites } from "../support/node-red-site";

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

const RELAY = { address: 1, model: "LM-7060" };
const NODES = {
  read: { type: "dio-read", ...RELAY, interval: 200, onChange: true },
  write: { type: "dio-write", ...RELAY, channel: 0, pulse: 60_000 },
  counter: { type: "counter", ...RELAY, channel: 0, interval: 500 },
  latch: { type: "latch", ...RELAY, interval: 500 },
  dog: { type: "watchdog", ...RELAY, tripAfter: 25_000 },
  points: { type: "modbus-points", address: 4, map: "map4", interval: 500 },
  threshold: { type: "threshold", onAt: 1, offAt: 2 },
};

describe("eleven deploys of a bus", () => {
  const start = useNodeRedSites();

  for (const [kind, dead] of [...DEPLOYS.map((each) => [each, false] as const), ["full", true] as const]) {
    it(`keep no earlier bus alive: ${kind}${dead ? ", with every module dead and a switch-off owed" : ""}`, async () => {
      const site = await start({ 1: "LM-7060", 4: { points: [{ name: "a", start: 0 }] } }, NODES);
      const buses: WeakRef<object>[] = [];
      for (let count = 0; count < 11; count++) {
        site.send("write", { payload: true });
        await site.wait(dead ? 2000 : 300);
        for (const address of [1, 4]) site.device(address).set({ online: !dead });
        buses.push(new WeakRef(site.flow.line.network.bus));
        await site.deploy(kind, "bus");
      }
      await site.wait(3000);
      await site.flow.forgetCalls();
      collectGarbage();
      // The first bus of a process can stay alive. That is one bus, however many deploys follow.
      assert.equal(buses.slice(1).filter((bus) => bus.deref()).length, 0);
    });
  }
});
