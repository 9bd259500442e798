import assert from "node:assert/strict";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import { scan } from "../../src/features/scan";
import { behindLineReaders, discover } from "../support/discovery";
import { PointsRig } from "../support/map-unit";
import { channel, Rig, type Driver } from "../support/rig";
import { bytesOf } from "../support/scripted-line";

function poll(rig: Driver, intervalMs: number, read: () => Promise<unknown>) {
  const results: unknown[] = [];
  rig.bus.poll(intervalMs, async () => void results.push(await read().catch((error) => String(error.code))));
  return results;
}

describe("a scan beside running flows", function () {
  this.timeout(60_000);

  it("never gives a flow its own late reply from a unit that answers within the bus's timeout", async () => {
    const rig = new PointsRig([10], () => undefined);
    rig.delayMs = 250;
    const serve = rig.line.answer;
    rig.line.answer = (request) => (request === "$022" ? rig.line.say("!02400600", 5) : bytesOf(request)[0] === 1 && serve(request));
    assert.deepEqual(await rig.read(), [1010]);
    const scanOne = (protocol: "dcon" | "modbus", address: number, owner = { closed: false }) => {
      scan(rig.network, owner, { from: address, to: address, protocols: [protocol], timeoutMs: 50, deep: false }, () => undefined).catch(
        () => undefined,
      );
      return owner;
    };
    const owner = scanOne("modbus", 1);
    await rig.clock.advance(20);
    rig.bus.dismiss(owner);
    await rig.clock.advance(160);
    // Another module answers in between.
    const other = scanOne("dcon", 2);
    await rig.clock.advance(4);
    rig.bus.dismiss(other);
    assert.deepEqual(await rig.read(), [1010]);
  });

  for (const [intervalMs, turnaroundMs] of [
    [200, 1],
    [500, 30],
    [500, 60],
  ]) {
    it(`shows modules that answer after ${turnaroundMs} ms while two are polled every ${intervalMs} ms`, async () => {
      const rig = new Rig({ 1: "7060", 2: "7018", 15: "7044", 16: "M7244" });
      rig.line.faults.often(1, { kind: "delay", ms: turnaroundMs });
      const polls = [
        poll(rig, intervalMs, () => readDigital(rig.module(1, undefined, "poll"))),
        poll(rig, intervalMs, () => readAnalog(rig.module(2, undefined, "poll"), channel("all"))),
      ];
      await rig.clock.advance(3000);
      const { modules } = discover(rig);
      await rig.clock.advance(turnaroundMs > 50 ? 10_000 : 5000);
      assert.deepEqual(modules().sort(), ["1 7060 9600 false", "15 7044 9600 false", "16 M7244 9600", "2 7018 9600 false"]);
      for (const results of polls)
        assert.ok(results.filter((each) => typeof each !== "string").length >= (0.95 * rig.clock.now()) / intervalMs);
    });
  }

  for (const model of ["7060", "M7244"]) {
    for (const timeoutMs of [50, 100, 300]) {
      it(`gets a quarter of a line with a 100 ms poll of a ${model}, and is not blamed on the flows: ${timeoutMs} ms an address`, async () => {
        const rig = new Rig({ 1: model });
        const results = poll(rig, 100, () => readDigital(rig.module(1, model, "poll")));
        rig.bus.on("overload", () => results.push("overload"));
        const owner = { closed: false, user: "panel-scan" } as const;
        const options = { from: 2, to: 255, protocols: ["modbus", "dcon"], timeoutMs, deep: false } as const;
        scan(rig.network, owner, options, () => undefined).catch(() => undefined);
        let share = 0;
        for (let second = 0; second < 20; second++)
          share += ((await rig.clock.advance(1000), rig.bus.statistics.users[0]?.share) ?? 0) / 20;
        assert.ok(share > 0.2 && share < 0.4, `the scan had ${share}`);
        assert.ok(results.length >= (timeoutMs < 300 ? 190 : 160), `${results.length} of 200 polls`);
        assert.deepEqual(
          results.filter((each) => typeof each === "string"),
          [],
        );
      });
    }
  }

  for (const end of ["a stop", "a deploy"]) {
    it(`leaves a flow's first command after ${end} a clean line at the bus's baud rate`, async () => {
      const rig = behindLineReaders(new Rig({ 1: "7060" }));
      const { owner } = discover(rig);
      while (!/^05 03/.test(rig.written.at(-1)?.text ?? "") || rig.written.at(-1)!.baudRate === 9600) await rig.clock.advance(20);
      if (end === "a stop") rig.bus.dismiss(owner);
      else await rig.redeploy();
      const from = rig.written.length;
      rig.missed.length = 0;
      await rig.run(readDigital(rig.module(1)));
      assert.deepEqual([rig.missed, [...new Set(rig.written.slice(from).map(({ baudRate }) => baudRate))]], [[], [9600]]);
    });
  }
});
