import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS } from "../../src/features/modbus";
import { channel, Rig } from "../support/rig";
import { TcpRig } from "../support/tcp-server";
import { endOf } from "./cabinet";

const [A, B, DEAD] = [1, 2, 3];

for (const model of ["7060", "M7244"]) {
  describe(`"A off" and then "B on", on two healthy ${model}s beside a dead one`, () => {
    for (const heard of [[A], [B], [A, B], []]) {
      for (const off of ["a write", "the end of a pulse"]) {
        if (off !== "a write" && heard.join() !== String(A)) continue;
        it(`arrive in order whenever they come, as ${off}, with [${heard}] heard since the deploy`, async () => {
          for (let afterMs = 0; afterMs < 3000; afterMs += 130) {
            const rig = new Rig({ [A]: model, [B]: model });
            const write = (address: number, on: boolean, lengthMs = 0) =>
              writeDigital(rig.module(address, model), channel(0), on, { lengthMs });
            await rig.run(write(A, true, off === "a write" ? 0 : afterMs + 100));
            // After a change of the timeout, the next bus does not know who answers.
            if (off === "a write") await Object.assign(rig, { settings: { ...rig.settings, timeoutMs: 299 } }).redeploy();
            for (const address of heard) await rig.run(readDigital(rig.module(address, model)));
            assert.equal(rig.sim(A).outputs[0], true);
            let bothOn = false;
            rig.line.observe(() => (bothOn ||= rig.sim(A).outputs[0] && rig.sim(B).outputs[0]));
            rig.bus.poll(200, async () => void (await endOf(readDigital(rig.module(DEAD, model, "poll")))));
            await rig.clock.advance(afterMs + 100);
            await rig.run(Promise.all([off === "a write" && write(A, false), write(B, true)]));
            await rig.clock.advance(1000);
            assert.deepEqual([bothOn, rig.sim(A).outputs[0], rig.sim(B).outputs[0]], [false, false, true], `after ${afterMs} ms`);
          }
        });
      }
    }
  });
}

describe("an off that its unit asks to have repeated, with exception 6", () => {
  const [A_OFF, B_ON, B_OFF] = ["01 05 00 00 00 00", "02 05 00 00 FF 00", "02 05 00 01 00 00"];
  function busyOnce() {
    const replies = ["01 85 06"];
    return new TcpRig((message) => (message.startsWith("01") && replies.shift()) || message);
  }

  it("is passed by no on for another unit", async () => {
    const rig = busyOnce();
    await rig.run(Promise.all([COIL_CELLS.write(rig.unit(A), 0, false), COIL_CELLS.write(rig.unit(B), 0, true)]));
    assert.deepEqual(rig.sent(), [A_OFF, A_OFF, B_ON]);
  });

  it("holds up no off or read for another unit", async () => {
    const rig = busyOnce();
    const others = [COIL_CELLS.write(rig.unit(A), 0, false), COIL_CELLS.write(rig.unit(B), 1, false)];
    await rig.run(Promise.all([...others, endOf(COIL_CELLS.read(rig.unit(4, "poll"), 1, 0, 1))]));
    assert.deepEqual(rig.sent().slice(0, 3), [A_OFF, B_OFF, "04 01 00 00 00 01"]);
  });
});
