import assert from "node:assert/strict";
import { startGateway, type Gateway } from "../support/gateway";
import { until, useFlows } from "../support/nodes";

describe("a subflow that takes its bus from a property", () => {
  const start = useFlows();
  let gateway: Gateway;
  beforeEach(async () => (gateway = await startGateway({ 1: "7060" })));
  afterEach(() => gateway.stop());

  async function deploy() {
    const inside = { x: 0, y: 0, z: "cabinet", bus: "${BUS}", address: 1, wires: [] };
    const extra = [
      { id: "cabinet", type: "subflow", in: [], out: [], env: [{ name: "BUS", type: "dcon-bus", value: "" }] },
      { ...inside, id: "poll", type: "dcon-dio-read", interval: 50 },
      { ...inside, id: "pulse", type: "dcon-dio-write", channel: 1, pulse: 600_000 },
      { ...inside, id: "dog", type: "dcon-watchdog", mode: "auto", tripAfter: 20_000 },
      { id: "i", x: 0, y: 0, z: "tab", wires: [], type: "subflow:cabinet", env: [{ name: "BUS", type: "conf-type", value: "bus" }] },
    ];
    const bus: Record<string, unknown> = { ...gateway.config, baudRate: 9600, timeout: 2000 };
    const flow = await start({}, {}, { bus, extra });
    const seen = async (...frames: string[]) => {
      gateway.requests.length = 0;
      await until(() => frames.every((frame) => gateway.requests.includes(frame)));
    };
    await seen("@01", "~010");
    return { flow, bus, seen };
  }

  it("goes on with the new bus when only that is deployed, having ended its pulse on the old one", async () => {
    const { flow, bus, seen } = await deploy();
    const node = flow.node("i-pulse");
    node.receive({ payload: true });
    await until(() => gateway.modules[0].outputs[1]);
    bus.retries = 2;
    await flow.redeploy({});
    assert.equal(flow.node("i-pulse"), node, "Node-RED has left the subflow running");
    assert.equal(gateway.modules[0].outputs[1], false);
    await seen("@01", "~010", "~**");
    node.receive({ payload: true });
    await until(() => gateway.modules[0].outputs[1]);
    assert.deepEqual(flow.caught, []);
  });

  it("is stopped before its old bus closes", async () => {
    const { flow, bus } = await deploy();
    const { network } = flow.line;
    const close = network.close.bind(network);
    let usersAtClose: unknown;
    network.close = () => {
      usersAtClose = network.bus.statistics.users.filter(({ id }) => id !== null);
      return close();
    };
    bus.retries = 2;
    await flow.redeploy({});
    assert.deepEqual(usersAtClose, []);
  });

  it("says so when its bus has a wrong setting, and goes on once that is mended", async () => {
    const { flow, bus, seen } = await deploy();
    bus.retries = "many";
    await flow.redeploy({});
    await until(() => flow.caught.length === 2);
    assert.deepEqual(
      flow.caught.map(({ error }) => error.code),
      ["BAD_CONFIG", "BAD_CONFIG"],
    );
    bus.retries = 1;
    await flow.redeploy({});
    await seen("@01", "~010", "~**");
  });
});
