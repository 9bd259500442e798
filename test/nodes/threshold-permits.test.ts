import assert from "node:assert/strict";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";
import { useFlows } from "../support/nodes";

const FILL = { type: "threshold", onAt: 30, offAt: 80, reading: "level", wiredTo: ["pump"] };
const PUMP = { type: "dio-write", address: 1, model: "LM-7060", channel: 0 };
const LOW = { topic: "level", payload: 10, dcon: { address: 2, channel: 0 } };

const runs = (site: NodeRedSite) => site.device(1).outputs[0];
const lastWord = (site: NodeRedSite) => {
  const { reason, permit } = site.flow.outputs("fill").at(-1)!.dcon;
  return [reason, permit].join(" ").trim();
};
async function tell(site: NodeRedSite, ...messages: object[]) {
  for (const msg of messages) site.send("fill", msg);
  await site.wait(200);
}

describe("a threshold with permits", () => {
  const startSite = useNodeRedSites();
  const start = () => startSite({ 1: "LM-7060" }, { fill: { ...FILL, permits: "cool, !fault" }, pump: PUMP });
  const [COOL, SOUND] = [{ topic: "motor/cool", payload: true }, { payload: { speed: 10, fault: 0 } }];

  it("is on only once a reading has come after all of them, and answers none of them", async () => {
    const site = await start();
    await tell(site, LOW);
    assert.deepEqual([runs(site), lastWord(site), site.flow.status("fill").text], [false, "no-permit cool", "off: needs cool"]);
    await tell(site, COOL, LOW);
    assert.deepEqual([runs(site), lastWord(site), site.flow.status("fill").text], [false, "no-permit fault", "off: needs !fault"]);
    await tell(site, SOUND);
    assert.deepEqual([runs(site), site.flow.outputs("fill").length], [false, 2]);
    await tell(site, LOW);
    assert.deepEqual([runs(site), site.warnings, site.flow.caught], [true, [], []]);
  });

  const WITHDRAWALS = [
    { ...COOL, payload: false },
    { ...COOL, payload: null },
    { ...COOL, payload: "maybe" },
    { ...COOL, payload: { value: false } },
    { payload: { fault: 1 } },
    { payload: { fault: 17 } },
    { payload: { fault: null } },
    { error: { code: "TIMEOUT" } },
  ];
  for (const msg of WITHDRAWALS) {
    it(`goes off at once for ${JSON.stringify(msg)}, and stays off until the permit is back and the level is low`, async () => {
      const site = await start();
      await tell(site, COOL, SOUND, LOW);
      await tell(site, msg);
      assert.equal(runs(site), false);
      for (const messages of [[LOW], [COOL, SOUND, { ...LOW, payload: 50 }]]) {
        await tell(site, ...messages);
        assert.equal(runs(site), false);
      }
      await tell(site, LOW);
      assert.equal(runs(site), true);
    });
  }

  it("goes off when one has not been renewed for staleAfter, or when only permits come", async () => {
    for (const [going, word] of [
      [[SOUND, LOW], "no-permit cool"],
      [[COOL, SOUND], "stale"],
    ] as const) {
      const site = await start();
      await tell(site, COOL, SOUND, LOW);
      await site.wait(4400);
      await tell(site, ...going);
      assert.equal(runs(site), true);
      await site.wait(400);
      assert.deepEqual([runs(site), lastWord(site)], [false, word]);
    }
  });

  it("takes no other number for the reading, even while the sensor is silent", async () => {
    const site = await start();
    const strangers = [
      { topic: "drive/speed", payload: 10, dcon: { address: 6, start: 0 } },
      { topic: "scada/onAt", payload: "25" },
    ];
    await tell(site, COOL, SOUND, ...strangers);
    assert.deepEqual([site.flow.outputs("fill"), site.warnings], [[], []]);
    await tell(site, { payload: 10 }, { payload: 10 });
    assert.deepEqual([site.flow.outputs("fill"), site.warnings.length], [[], 1]);
    await tell(site, LOW);
    assert.equal(runs(site), true);
  });

  it("takes the reading from an object, after the permits in it", async () => {
    const site = await start();
    await tell(site, { payload: { level: 10, cool: true, fault: 0 } });
    assert.equal(runs(site), true);
    await tell(site, { payload: { level: null, cool: true, fault: 0 } });
    assert.deepEqual([runs(site), lastWord(site)], [false, "no-value"]);
  });

  const SECOND_SENDERS = [
    { ...SOUND, dcon: { address: 7 } },
    { ...COOL, topic: "bearing/cool" },
    { ...LOW, dcon: { address: 2, channel: 1 } },
  ];
  for (const second of SECOND_SENDERS) {
    it(`stays off once a name has a second sender, as in ${JSON.stringify(second)}`, async () => {
      const site = await start();
      await tell(site, COOL, SOUND, LOW, second);
      await tell(site, COOL, SOUND, LOW);
      assert.deepEqual(
        [runs(site), site.flow.status("fill").text, site.flow.caught[0].error.code],
        [false, "off: several senders", "BAD_INPUT"],
      );
    });
  }

  it("goes on when a deploy of other nodes has moved the sensor", async () => {
    const site = await start();
    await tell(site, COOL, SOUND, LOW);
    await site.deploy("nodes", "pump");
    await tell(site, COOL, SOUND, { ...LOW, dcon: { address: 2, channel: 1 } });
    assert.deepEqual([runs(site), site.flow.caught], [true, []]);
  });

  it("switches off the output that the readings name, and not the permit's own place", async () => {
    const nodes = { fill: { ...FILL, permits: "cool" }, pump: { ...PUMP, channel: "msg" } };
    const site = await startSite({ 1: "LM-7060" }, nodes);
    site.send("pump", { payload: true, channel: 3 });
    await tell(site, COOL, { ...LOW, channel: 1 });
    await tell(site, { ...COOL, payload: false, channel: 3 });
    assert.deepEqual(site.device(1).outputs, [false, false, false, true]);
  });
});

describe("a threshold that remembers its limits", () => {
  const startSite = useNodeRedSites();
  const start = () => startSite({ 1: "LM-7060" }, { fill: { ...FILL, onAt: "msg", offAt: "msg", remember: true }, pump: PUMP });
  const LIMITS = { payload: { onAt: 30, offAt: 80 } };

  it("is off with no error until it has both, and takes each in any of the three ways", async () => {
    const site = await start();
    await tell(site, { payload: { onAt: 5, other: 1 } }, LOW);
    assert.deepEqual([runs(site), lastWord(site)], [false, "no-limits"]);
    await tell(site, { topic: "scada/offAt", payload: "80" }, LOW);
    assert.deepEqual([runs(site), lastWord(site)], [false, "reading"]);
    await tell(site, { ...LOW, onAt: 20 });
    await tell(site, { payload: { other: 2 } });
    assert.deepEqual([runs(site), site.flow.caught], [true, []]);
    await tell(site, { ...LOW, payload: 80 }, { ...LOW, payload: 21 });
    assert.equal(runs(site), false);
    await tell(site, { ...LOW, payload: 20 });
    assert.equal(runs(site), true);
  });

  for (const wrong of [{ onAt: null }, { onAt: "soon" }, { onAt: 90 }]) {
    it(`is off after ${JSON.stringify(wrong)}, until a right limit comes`, async () => {
      const site = await start();
      await tell(site, LIMITS, LOW);
      await tell(site, { payload: wrong }, LOW);
      assert.deepEqual([runs(site), site.flow.caught.map(({ error }) => error.code)], [false, ["BAD_INPUT"]]);
      await tell(site, { payload: { onAt: 20 } }, LOW);
      assert.equal(runs(site), true);
    });
  }

  for (const kind of DEPLOYS) {
    it(`keeps them through a deploy of ${kind}`, async () => {
      const site = await start();
      await tell(site, LIMITS);
      await site.deploy(kind, "fill");
      await tell(site, LOW);
      assert.equal(runs(site), true);
    });
  }
});

describe("a threshold's wrong names", () => {
  const start = useFlows();

  const WRONG = [
    ...["cool, !cool", "onAt", "!", "${DCON_TEST_UNSET}", "level"].map((permits) => ({ permits })),
    { permits: "cool", reading: "" },
    { offAt: "msg", remember: true, reading: "" },
    { reading: "onAt" },
  ];
  for (const fields of WRONG) {
    it(`${JSON.stringify(fields)} is BAD_CONFIG, and keeps it off`, async () => {
      const flow = await start({}, { n: { ...FILL, wiredTo: undefined, ...fields } });
      const { outputs, error } = await flow.input("n", LOW);
      assert.deepEqual([outputs[0].payload, error?.code], [false, "BAD_CONFIG"]);
    });
  }
});
