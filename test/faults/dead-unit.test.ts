import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { gatewayRig } from "../support/converting-gateway";
import { channel, Rig } from "../support/rig";
import { endOf, HealthyFlow, repeat } from "./cabinet";

const LINES: Record<string, (modules: Record<number, string>) => Rig> = {
  "a serial line": (modules) => new Rig(modules),
  "Modbus TCP with exception 11": (modules) => gatewayRig(modules, true),
  "Modbus TCP without exception 11": (modules) => gatewayRig(modules, false),
};

for (const [line, rigOf] of Object.entries(LINES)) {
  for (const model of ["M-7055", "modbus:ADAM-4055", "modbus:8DI+8DO"]) {
    describe(`a dead ${model} that owes 8 switch-offs, on ${line}`, () => {
      let rig: Rig;
      let flow: HealthyFlow;
      beforeEach(async () => {
        rig = rigOf({ 1: model, 2: model });
        flow = new HealthyFlow(rig, 2, model, null);
        await rig.clock.advance(1500);
        for (let index = 0; index < 8; index++) await rig.run(writeDigital(rig.module(1, model), channel(index), true, { lengthMs: 1000 }));
        rig.sim(1).set({ online: false });
      });

      async function assertEndsOff() {
        assert.ok(rig.sim(1).outputs.includes(true));
        rig.sim(1).set({ online: true });
        await rig.clock.advance(10_000);
        assert.deepEqual([rig.sim(1).outputs.includes(true), flow.errors], [false, []]);
      }

      it("leaves a healthy one its polls and writes, while it is polled and written", async () => {
        const since = rig.clock.now() + 5000;
        rig.bus.poll(500, async () => void (await endOf(readDigital(rig.module(1, model, "poll")))));
        const stop = repeat(rig, 250, (count) => endOf(writeDigital(rig.module(1, model), channel(0), count % 2)));
        await rig.clock.advance(30_000);
        stop();
        const { share, longestWaitMs } = flow.figuresSince(since);
        assert.ok(share >= 0.9 && longestWaitMs <= 700, `${share} of its polls, and a write in ${longestWaitMs} ms`);
        void endOf(writeDigital(rig.module(1, model), channel(0), false));
        await assertEndsOff();
      });

      for (const afterMs of [100, 1300, 12_000]) {
        it(`is handed over within 2 s by a deploy ${afterMs} ms later, and by the next`, async () => {
          await rig.clock.advance(afterMs);
          for (let count = 0; count < 2; count++) {
            await flow.stop();
            const closeMs = await rig.redeploy();
            assert.ok(closeMs <= 2000, `the close took ${closeMs} ms`);
            flow.start();
            await rig.clock.advance(8000);
          }
          await assertEndsOff();
        });
      }
    });
  }
}
