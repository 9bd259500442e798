import assert from "node:assert/strict";
import { logChanges } from "../../nodes/bus/log";
import type { BusNode } from "../../nodes/common/runtime/host";
import { DEFAULT_SETTINGS } from "../../src/bus";
import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { writeDigital } from "../../src/features/digital/write";
import { SimulatedLine } from "../../src/simulator";
import { t } from "../../src/text";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { until, useFlows } from "../support/nodes";
import { channel, Rig } from "../support/rig";
import { startSer2net, type Ser2net } from "../support/ser2net";

const CONNECT_MS = 20;

/** The simulator behind a gateway that can hang up, and takes a while to connect. */
function behindGateway(model: string, settings = {}) {
  let hangUp = () => undefined as unknown;
  const state = { opens: 0, lifeMs: Infinity, log: [] as string[] };
  const gateway: Transport = {
    name: "gateway",
    failsSilently: true,
    async open(events: ConnectionEvents) {
      await Promise.resolve();
      await new Promise<void>((resolve) => rig.clock.after(CONNECT_MS, resolve));
      const connection = await rig.line.open(events);
      state.opens++;
      hangUp = () => (connection.close(), events.lost(t`the gateway closed the connection`));
      if (state.lifeMs < Infinity) rig.clock.after(state.lifeMs, hangUp);
      return connection;
    },
  };
  const rig: Rig = new Rig({ 1: model }, settings, gateway);
  const note = (text: string) => state.log.push(text);
  logChanges({ warn: note, log: note, translations: {} } as unknown as BusNode, rig.network);
  const write = (on: boolean) => writeDigital(rig.module(1, model), channel(0), on);
  return { rig, state, write, hangUp: () => hangUp() };
}

for (const model of ["7060", "M7244"]) {
  describe(`a gateway that closes idle connections, before a ${model}`, () => {
    it("is reconnected at once, fails no write whenever that comes, and is logged once", async () => {
      const { rig, state, write, hangUp } = behindGateway(model);
      for (let count = 0; count < 40; count++) {
        await rig.clock.advance(5000);
        // From just after the write has been asked for, to just before.
        rig.clock.after(count, hangUp);
        await rig.clock.advance(20);
        const askedAt = rig.clock.now();
        await rig.run(write(count % 2 === 0));
        assert.equal(rig.sim(1).outputs[0], count % 2 === 0);
        assert.ok(rig.clock.now() - askedAt < 300, `write ${count} took ${rig.clock.now() - askedAt} ms`);
      }
      await rig.clock.advance(100);
      assert.deepEqual([state.opens, state.log.length], [41, 1], state.log.join("\n"));
    });

    it("does not repeat a write that it cut short, with no retries", async () => {
      const { rig, write, hangUp } = behindGateway(model, { retries: 0 });
      await rig.run(write(false));
      await rig.clock.advance(1000);
      rig.sent();
      rig.clock.after(2, hangUp);
      await rig.fails(write(true), "NOT_CONNECTED", /closed the connection/);
      await rig.clock.advance(5000);
      assert.equal(rig.sent().length, 1);
    });

    it("is tried once a second if it closes every connection at once, and is logged once until it has stopped that", async () => {
      const { rig, state, write } = behindGateway(model);
      state.lifeMs = 1;
      await rig.clock.advance(30_000);
      assert.deepEqual([state.opens, state.log.length], [30, 1]);
      state.lifeMs = Infinity;
      await rig.clock.advance(5000);
      await rig.run(write(true));
      assert.deepEqual(state.log.slice(1), ["Connected to gateway"]);
    });
  });
}

describe("ser2net, set to close idle connections", () => {
  const start = useFlows();
  let gateway: Ser2net;
  afterEach(() => gateway.stop());

  it("fails no write that comes as it has closed one, and is logged once", async function () {
    this.timeout(60_000);
    const modules = [{ address: 1, model: findModel("7060")! }];
    const line = new SimulatedLine({ clock: systemClock, line: DEFAULT_SETTINGS, checksum: false, modules, lively: false });
    gateway = await startSer2net(line, { timeoutSeconds: 1 });
    const bus = { ...gateway.config, baudRate: 9600, timeout: 800 };
    const flow = await start({}, { write: { type: "dio-write", address: 1, channel: 0 } }, { bus });
    const logged: string[] = [];
    flow.node("bus").warn = flow.node("bus").log = (text: string) => logged.push(text);
    await flow.ask("write", { payload: false });
    for (const payload of [true, false, true]) {
      await new Promise((resolve) => flow.line.network.bus.once("link", resolve));
      await flow.ask("write", { payload });
      assert.equal(line.modules[0].outputs[0], payload);
    }
    await until(() => gateway.clients().length === 1);
    assert.equal(logged.length, 1, logged.join("\n"));
  });
});
