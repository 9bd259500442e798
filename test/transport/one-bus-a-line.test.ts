import assert from "node:assert/strict";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import { FakeClock } from "../support/fake-clock";
import { FAR_ENDS, SerialEnd, TcpEnd, type FarEnd } from "../support/far-ends";
import { until, useFlows } from "../support/nodes";
import { Driver } from "../support/rig";
import { startSer2net, type Ser2net } from "../support/ser2net";

const DEAF = { data: () => undefined, lost: () => undefined };
const REFUSAL = { code: "BAD_CONFIG", message: /same gateway as that of the bus "cabinet"/ };

describe("two buses that name one gateway", () => {
  let far: TcpEnd;
  beforeEach(() => (far = new TcpEnd()).plugIn());
  afterEach(() => far.dispose());
  const open = (host: string, bus: string, port = far.config.port) => new TcpTransport(host, port, bus).open(DEAF);

  for (const [first, second] of [
    ["127.0.0.1", "127.0.0.1"],
    ["127.0.0.1", "localhost"],
    ["localhost", "127.0.0.1"],
    ["localhost", "LocalHost."],
    ["127.0.0.1", "127.1"],
    ["127.0.0.1", "0:0:0:0:0:FFFF:7F00:1"],
  ]) {
    it(`as ${first} and ${second}: the second is refused, and never connects`, async () => {
      const connection = await open(first, "cabinet");
      try {
        await assert.rejects(
          open(second, "pump").then((wrong) => wrong.close()),
          REFUSAL,
        );
        await until(() => far.connections > 0);
        assert.equal(far.connections, 1);
      } finally {
        await connection.close();
      }
    });
  }

  it("at the same moment: the one that asked first has it, until it closes", async () => {
    const [first, second] = [open("localhost", "cabinet"), open("localhost", "pump")];
    await assert.rejects(second, REFUSAL);
    await (await first).close();
    await (await open("localhost", "pump")).close();
    await until(() => far.connections === 2);
  });

  it("on two of its ports are on two lines", async () => {
    const other = new TcpEnd();
    await other.plugIn();
    const connections = await Promise.all([open("127.0.0.1", "cabinet"), open("127.0.0.1", "pump", other.config.port)]);
    await until(() => far.open + other.open === 2);
    assert.deepEqual([far.open, other.open], [1, 1]);
    await Promise.all(connections.map((each) => each.close()));
    await other.dispose();
  });
});

for (const [kind, End] of Object.entries(FAR_ENDS)) {
  describe(`a ${kind} line that two buses want`, () => {
    let far: FarEnd;
    beforeEach(() => (far = new End()).plugIn());
    afterEach(() => far.dispose());
    const transport = (bus: string) =>
      far instanceof SerialEnd
        ? new SerialTransport(far.config.path, { baudRate: 9600, parity: "none", stopBits: 1 }, bus)
        : new TcpTransport(far.config.host!, far.config.port!, bus);

    it("stays with the first between two connections, and is free once that stops", async () => {
      const first = new Driver(new FakeClock(), transport("cabinet"));
      await until(() => first.bus.link.kind === "up");
      const state = first.bus.link;
      assert.ok(state.kind === "up");
      await state.connection.close();
      await assert.rejects(
        transport("pump")
          .open(DEAF)
          .then((wrong) => wrong.close()),
        { code: "BAD_CONFIG", message: /"cabinet"/ },
      );
      await first.bus.close();
      await (await transport("pump").open(DEAF)).close();
    });
  });
}

describe("two buses on one ser2net", () => {
  const start = useFlows();
  let gateway: Ser2net;
  afterEach(() => gateway.stop());

  async function deploy(options: Parameters<typeof startSer2net>[1], nodes: object, second: object = {}) {
    const modules = [1, 2].map((address) => ({ address, model: findModel("7060")! }));
    const line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, modules, lively: false });
    line.modules[0].set({ inputs: [true, true, true, true] });
    line.modules[1].set({ inputs: [false, false, false, false] });
    gateway = await startSer2net(line, options);
    const bus = { ...gateway.config, baudRate: 9600, timeout: 2000 };
    const all = { other: { type: "bus", ...bus, host: "localhost", name: "pump", language: "en-US", ...second }, ...nodes };
    return { all, flow: await start({}, all, { bus: { ...bus, name: "cabinet" } }) };
  }
  const a = { type: "dio-read", address: 1, channel: 0 };
  const b = { type: "dio-read", address: 2, channel: 0, bus: "other" };

  for (const options of [{ maxConnections: 2 }, { kickOldUser: true }]) {
    it(`with ${JSON.stringify(options)}: the second is refused, and the first reads on undisturbed`, async () => {
      const { flow } = await deploy(options, { a, b });
      assert.equal(await flow.payload("a"), true);
      const clients = gateway.clients();
      for (let count = 0; count < 5; count++) {
        const [value] = await Promise.all([flow.payload("a"), flow.fails("b", {}, "BAD_CONFIG", REFUSAL.message)]);
        assert.equal(value, true);
      }
      assert.deepEqual([clients.length, gateway.clients()], [1, clients]);
    });
  }

  it("a bus that no node uses takes nothing", async () => {
    const { flow } = await deploy({ maxConnections: 2 }, { b });
    assert.equal(await flow.payload("b"), false);
  });

  it("a disabled bus takes nothing", async () => {
    const { flow } = await deploy({ maxConnections: 2 }, { b, a }, { d: true, host: "127.0.0.1" });
    assert.equal(await flow.payload("a"), true);
  });

  it("a redeployed bus is not taken for a second one, and can hand the gateway to another", async () => {
    const { flow, all } = await deploy({ maxConnections: 2 }, { a });
    for (let count = 0; count < 3; count++) {
      assert.equal(await flow.payload("a"), true);
      await flow.redeploy(all, "full");
    }
    await flow.redeploy({ other: all.other, b }, "full");
    assert.equal(await flow.payload("b"), false);
  });
});
