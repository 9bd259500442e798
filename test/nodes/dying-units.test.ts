import assert from "node:assert/strict";
import { useNodeRedSites } from "../support/node-red-site";

const UNIT = { points: [0, 10, 20].map((start) => ({ name: `p${start}`, start })) };
const DEVICES = [
  { name: "motor", address: 3, model: "LM-7018", keep: { type: "0F" } },
  { name: "meter", address: 4, model: "map:map4" },
  { name: "room", address: 5, model: "map:map5", timeout: 1000 },
];
const NODES = {
  motor: { type: "analog-read", address: "motor", channel: 0, interval: 1000 },
  meter: { type: "modbus-points", address: "meter", interval: 1000 },
  room: { type: "modbus-points", address: "room", interval: 1000 },
};
/** One unanswered frame to each of the two, and the poll's own interval. */
const LONGEST_GAP_MS = 500 + 1600 + 1000;

describe("two units with maps that die together", () => {
  const startSite = useNodeRedSites();

  // The module's kept settings are checked once a minute, with a frame that may go unanswered.
  for (const diesAtMs of [57_500, 58_500, 59_500]) {
    it(`hold a healthy module's check up for one frame each, from ${diesAtMs} ms on`, async () => {
      const site = await startSite({ 3: "LM-7018", 4: UNIT, 5: UNIT }, NODES, { devices: DEVICES });
      await site.wait(diesAtMs);
      site.requests.length = 0;
      for (const address of [4, 5]) site.device(address).set({ online: false });
      await site.wait(15_000);
      assert.ok(site.requests.some(({ text }) => text === "$03M"));
      const times = site.requests.flatMap(({ text, atMs }) => (text.startsWith("#03") ? atMs : []));
      const gapMs = Math.max(...[...times, site.clock.now()].map((atMs, index) => atMs - (times[index - 1] ?? diesAtMs)));
      assert.ok(gapMs <= LONGEST_GAP_MS, `${gapMs} ms`);
    });
  }
});
