import assert from "node:assert/strict";
import type { ModuleCard } from "../../panel/contract";
import { useHost, type Host } from "./host";

const OFF = [false, false, false, false];
const RL1 = [true, false, false, false];
const OK = { ok: true, differences: [] };
const PUMP = { name: "pump", address: 5, model: "LM-7060", keep: { safe: OFF } };
const AT_5 = "modules/dcon/5";

const cardsOf = async (host: Host): Promise<ModuleCard[]> => (await host.get("status")).modules;
const changesSent = (host: Host) => host.sent().filter((text) => /^(%|#....|@....|~..[35O])/.test(text));

describe("the panel's routes for listed devices", () => {
  const start = useHost();
  const listing = async (onLine: Parameters<typeof start>[0], ...rows: Record<string, unknown>[]) => {
    const host = await start(onLine);
    await host.redeploy({}, rows);
    return host;
  };

  it("give each row a card without a frame, and send nothing to one that is not fitted or is wrong", async () => {
    const slow = { name: "slow", address: 6, baudRate: 4800, checksum: true, retries: 0 };
    const host = await listing({}, PUMP, slow, { name: "later", address: 7, fitted: false }, { name: "bad", address: 8, timeout: "x" });
    assert.deepEqual(
      (await cardsOf(host)).map(({ device, line, readsOnce }) => [device!.name, device!.fitted, device!.problem?.code, line, readsOnce]),
      [
        ["pump", true, undefined, { baudRate: 9600, checksum: false }, false],
        ["slow", true, undefined, { baudRate: 4800, checksum: true }, true],
        ["later", false, undefined, { baudRate: 9600, checksum: false }, false],
        ["bad", true, "BAD_CONFIG", { baudRate: 9600, checksum: false }, false],
      ],
    );
    for (const action of ["backup", "verify", "restore"]) {
      await host.refuses(`modules/dcon/7/${action}`, {}, "NOT_FITTED", /"later"/);
      await host.refuses(`modules/dcon/8/${action}`, {}, "BAD_CONFIG", /Row 4 .*timeout/);
    }
    await host.refuses("modules/dcon/7/backup", { line: { baudRate: 19200 } }, "NOT_FITTED", /"later"/);
    assert.deepEqual(host.sent(), []);
  });

  it("back up a module that is not listed, also on other line settings than the bus's", async () => {
    const host = await start({ 5: { model: "LM-7060", baudRate: 4800, checksum: true, keep: { safe: RL1 } } });
    await host.refuses(`${AT_5}/backup`, {}, "TIMEOUT", /5/);
    assert.deepEqual(await host.post(`${AT_5}/backup`, { line: { baudRate: 4800, checksum: true } }), {
      model: "7060",
      keep: { name: "7060", counterEdge: "falling", safe: RL1, powerOn: OFF },
    });
    assert.deepEqual(changesSent(host), []);
  });

  it("back up a module of another model than its row's as what it is", async () => {
    const host = await listing({ 5: "I-7017" }, PUMP);
    const { model, keep } = await host.post(`${AT_5}/backup`);
    assert.deepEqual([model, keep.type, keep.safe], ["7017", "08", undefined]);
  });

  it("show the differences on the card, until the device is restored", async () => {
    const host = await listing({ 5: { model: "LM-7060", keep: { safe: RL1 } } }, PUMP);
    const differences = [{ key: "safe", kept: OFF, found: RL1 }];
    assert.deepEqual(await host.post(`${AT_5}/verify`), { ok: false, differences });
    const [{ device }] = await cardsOf(host);
    assert.deepEqual([device!.differences, device!.mismatch!.code], [differences, "MISMATCH"]);
    assert.deepEqual(await host.post(`${AT_5}/restore`), OK);
    assert.deepEqual((await cardsOf(host))[0].device!.differences, []);
    assert.deepEqual(changesSent(host), ["~055S"]);
  });

  it("move a spare to the device's address, and leave no card at its old one", async () => {
    const host = await listing({ 1: "LM-7060" }, PUMP);
    await host.scan({ to: 1 });
    assert.deepEqual(await host.post(`${AT_5}/restore`, { from: "1" }), OK);
    assert.deepEqual([(await cardsOf(host)).map(({ address }) => address), host.line.modules[0].address], [[5], 5]);
  });

  it("take no module that is listed or that a node uses for a spare, and send nothing for a wrong request", async () => {
    const host = await listing({ 1: "LM-7060", 2: "LM-7060" }, PUMP, { name: "fans", address: 2 });
    host.network.bus.watch({ protocol: "dcon", address: 1 });
    await host.refuses(`${AT_5}/restore`, { from: 1 }, "BAD_INPUT", /used by a node/);
    await host.refuses(`${AT_5}/restore`, { from: 2 }, "BAD_INPUT", /another device/);
    for (const from of ["pump", 256, -1, {}, [1]]) await host.refuses(`${AT_5}/restore`, { from }, "BAD_INPUT", /^from /);
    for (const line of [null, "fast", { baudRate: 1 }, { checksum: "maybe" }, { parity: "even" }])
      await host.refuses(`${AT_5}/backup`, { line }, "BAD_INPUT", /line/);
    await host.refuses(`${AT_5}/restore`, { line: { baudRate: 4800 } }, "BAD_INPUT", /only for requests that read/);
    for (const action of ["verify", "restore"]) await host.refuses(`modules/dcon/1/${action}`, {}, "BAD_CONFIG", /not in the bus's list/);
    await host.refuses("modules/dcon/2/configure", { changes: { address: "05" } }, "BAD_INPUT", /that of "pump"/);
    assert.deepEqual(host.sent(), []);
  });

  it("keep a setting as it is changed, and give it for the row", async () => {
    const host = await listing({ 5: "LM-7060", 6: "I-7017" }, { ...PUMP, keep: { counterEdge: "falling", safe: OFF } });
    assert.deepEqual((await host.post(`${AT_5}/configure`, { changes: { counterEdge: "rising" } })).kept, { counterEdge: "rising" });
    await host.post(`${AT_5}/output`, { channel: 0, value: true });
    assert.deepEqual((await host.post(`${AT_5}/store`, { kind: "safe", value: RL1 })).kept, { safe: RL1 });
    assert.deepEqual(await host.post(`${AT_5}/verify`), OK);
    // Its row may be in the editor already.
    const changes = { address: 7, type: "0D", name: "TANK" };
    assert.deepEqual((await host.post("modules/dcon/6/configure", { changes })).kept, { type: "0D", name: "TANK" });
  });

  it("keep nothing of a change that fails", async () => {
    const host = await listing({ 5: "LM-7060" }, PUMP);
    await host.refuses(`${AT_5}/store`, { kind: "safe", value: RL1 }, "BAD_INPUT", /only store what is on its outputs/);
    assert.deepEqual([(await cardsOf(host))[0].device!.keep, await host.post(`${AT_5}/verify`)], [{ safe: OFF }, OK]);
  });
});
