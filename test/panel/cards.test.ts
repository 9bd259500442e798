import assert from "node:assert/strict";
import { looksLikeOneDevice } from "../../panel/any-unit";
import type { BusStatus, ModuleCard } from "../../panel/contract";
import { findModel } from "../../src/catalog/lookup";
import { TcpRig, type Serve } from "../support/tcp-server";
import { useHost, type Host } from "./host";

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const cardsOf = async (host: Host): Promise<ModuleCard[]> => (await host.get("status")).modules;
const cardOf = async (host: Host) => (await cardsOf(host))[0]!;

describe("a module's card", () => {
  const start = useHost();

  for (const [protocol, model] of [
    ["dcon", "7060"],
    ["modbus", "M7244"],
  ] as const) {
    const one = `modules/${protocol}/1`;
    const options = { to: 2, protocols: [protocol] };

    it(`of a ${model} tells how old its last reply is, and goes when a scan misses it`, async () => {
      const host = await start({ 1: model });
      await host.post(`${one}/live`, { model });
      assert.equal((await cardOf(host)).heardAgo, 0);
      await host.clock.advance(30_000);
      assert.equal((await cardOf(host)).heardAgo, 30);
      host.sim(1).set({ online: false });
      assert.deepEqual([(await host.scan(options)).modules, await host.fetch("GET", "modules")], [[], []]);
    });

    it(`of a ${model} that a node names says that a scan missed it, until it answers`, async () => {
      const host = await start({ 1: model });
      host.network.modules.at({ protocol, address: 1 }).claim(findModel(model)!);
      await host.post(`${one}/live`);
      host.sim(1).set({ online: false });
      assert.equal((await host.scan(options)).modules[0].finding, "missing");
      host.sim(1).set({ online: true });
      await host.post(`${one}/live`);
      assert.equal((await cardOf(host)).finding, null);
    });

    it(`of a ${model} takes no find from before the bus's baud rate changed for its settings`, async () => {
      const host = await start({ 1: model });
      await host.scan(options);
      await host.redeploy({ baudRate: 19200 });
      const { finding, elsewhere, scanned } = await cardOf(host);
      assert.deepEqual([finding, elsewhere, scanned], ["outdated", [], true]);
      await host.redeploy();
      assert.equal((await cardOf(host)).finding, "here");
    });

    it(`of a ${model} keeps its id through a scan, a deploy and a move, and not through its absence`, async () => {
      const host = await start({ 1: model });
      const [{ id }] = (await host.scan(options)).modules;
      await host.redeploy();
      await host.scan(options);
      await host.post(`${one}/configure`, { model, changes: { address: 2, ...(protocol === "dcon" && { name: "PUMPS" }) } });
      assert.deepEqual([(await cardOf(host)).id, (await cardOf(host)).address], [id, 2]);
      host.sim(2).set({ online: false });
      await host.scan(options);
      host.sim(2).set({ online: true });
      assert.notEqual((await host.scan(options)).modules[0].id, id);
    });
  }

  it("has another id once the module at its address has another name", async () => {
    const host = await start({ 1: "7060" });
    const [{ id }] = (await host.scan({ to: 1 })).modules;
    const other = await host.line.open({ data: () => undefined, lost: () => undefined });
    other.write(Buffer.from("~01OFANS\r"));
    await host.clock.advance(100);
    assert.notEqual((await host.scan({ to: 1 })).modules[0].id, id);
  });

  it("of a Modbus unit is not outdated by the bus's checksum", async () => {
    const host = await start({ 1: "7060", 2: "M7244" });
    await host.scan({ to: 2, protocols: ["dcon", "modbus"] });
    await host.redeploy({ checksum: true });
    assert.deepEqual(
      (await cardsOf(host)).map(({ finding }) => finding),
      ["outdated", "here"],
    );
  });

  it("is not said to be lacking after a scan on settings that the bus has left", async () => {
    const host = await start({ 1: "7060" }, true);
    assert.equal((await host.scan({ to: 1 })).scan.state, "done");
    await host.redeploy({ checksum: true });
    assert.equal((await host.get("status")).scan.state, "none");
  });
});

describe("the cards of a Modbus TCP server", () => {
  const start = useHost();
  const refusal: Serve = (message) => `${message.slice(0, 2)} 8${message[4]} 02`;

  async function serve(answer: Serve) {
    const [host, rig] = [await start({}), new TcpRig(answer)];
    host.bus = { kind: "ready", network: rig.network, simulator: undefined };
    const scan = async (from: number, to: number) => {
      await host.fetch("POST", "scan", { from, to, protocols: ["modbus"] });
      await rig.clock.advance(60_000);
      const { modules, anyUnit }: BusStatus = await host.get("status");
      return [modules.map(({ address }) => address), anyUnit];
    };
    return { host, scan };
  }

  it("are one if it ignores the unit number, and one more for a unit that is scanned for alone", async () => {
    const { scan } = await serve(refusal);
    assert.deepEqual(await scan(0, 255), [[1], 1]);
    assert.deepEqual(await scan(255, 255), [[1, 255], 1]);
  });

  it("are one a unit if some number is silent", async () => {
    const { scan } = await serve((message, id) => (parseInt(message, 16) <= 20 ? refusal(message, id) : undefined));
    assert.deepEqual(await scan(0, 21), [range(0, 20), undefined]);
  });

  it("are not taken for one device in a row that a real line could have", () => {
    const rows = [range(1, 32), [...range(1, 32), 254], range(0, 5), [...range(0, 16), 255], range(1, 247), range(0, 255)];
    assert.deepEqual(rows.map(looksLikeOneDevice), [false, false, false, true, true, true]);
  });
});
