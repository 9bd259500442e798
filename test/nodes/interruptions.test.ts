import assert from "node:assert/strict";
import { startGateway, type Gateway } from "../support/gateway";
import { until, useFlows } from "../support/nodes";

describe("a node that is interrupted", () => {
  const start = useFlows();

  const EVENTS = [
    { settings: { type: "counter", value: "delta" }, last: "$015", payload: 7 },
    { settings: { type: "latch", operation: "read-and-clear" }, last: "$01C", payload: true },
  ];
  for (const { settings, last, payload } of EVENTS) {
    it(`leaves to its successor what a ${settings.type} was about to send when it was redeployed`, async () => {
      const node = { address: 1, channel: 0, ...settings };
      const flow = await start({ 1: "7060" }, { node }, { bus: { timeout: 5000 } });
      await flow.ask("node");
      flow.sim(1).set({ pulses: [7] });
      const simulator = flow.line.simulator!;
      const asked = new Promise<void>((resolve) =>
        simulator.observe((event) => event.kind === "request" && event.text === last && resolve()),
      );
      simulator.faults.once({ kind: "delay", ms: 300 }, last);
      await flow.redeploy({ node: { ...node, interval: 60_000 } });
      await asked;
      await flow.redeploy({ node });
      const told = [...flow.outputs("node").map((msg) => msg.payload), await flow.payload("node")];
      assert.deepEqual(told.filter(Boolean), [payload]);
    });
  }

  it("sends its next value, with onChange, after an outage that fell between two reads", async () => {
    const flow = await start({ 1: "7060" }, { node: { type: "dio-read", address: 1, onChange: true } });
    assert.deepEqual([(await flow.payloads("node")).length, (await flow.payloads("node")).length], [1, 0]);
    const { faults } = flow.line.simulator!;
    faults.unplug();
    await until(() => flow.status("node").dcon.link === "down");
    faults.plugIn();
    await until(() => flow.status("node").dcon.link === "up");
    assert.equal((await flow.payloads("node")).length, 1);
  });

  it("shows what it read, whatever the flow has made of the payload since", async () => {
    const flow = await start({ 1: "7060" }, { node: { type: "dio-read", address: 1 } });
    await flow.ask("node");
    flow.sim(1).set({ inputs: [true, false, false, false] });
    delete (await flow.payload("node")).outputs;
    await until(() => flow.status("node").text !== "inputs 0000, outputs 0000");
    assert.equal(flow.status("node").text, "inputs 1000, outputs 0000");
  });

  describe("in mid-pulse, with its gateway gone", () => {
    const gateways: Gateway[] = [];
    after(() => Promise.all(gateways.map((each) => each.stop())));

    it("names the output in the log, and does not switch it off on another line", async () => {
      const [first, second] = [await startGateway({ 1: "7060" }), await startGateway({ 1: "7060" })];
      gateways.push(first, second);
      const bus = { ...first.config };
      const write = { type: "dio-write", address: 1, model: "7060", channel: 1, pulse: 60_000 };
      const nodes = { write, read: { type: "dio-read", address: 1 } };
      const flow = await start({}, nodes, { bus });
      const warnings: string[] = [];
      flow.node("bus").warn = (text: string) => warnings.push(text);
      await flow.ask("write", { payload: true });
      await first.stop();
      await until(() => flow.status("write").dcon.link === "down");
      Object.assign(bus, second.config);
      await flow.redeploy(nodes, "full");
      await flow.ask("read");
      assert.match(warnings.join("\n"), /Module 1 \(01h\) may still have RL2 on from a pulse/);
      assert.deepEqual(second.requests, ["@01"]);
    });
  });
});
