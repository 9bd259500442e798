import assert from "node:assert/strict";
import { findModel } from "../../src/catalog/lookup";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS } from "../../src/features/modbus";
import { Handle } from "../../src/modules/handle";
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

  it("is passed by no off for another unit either, and holds up no read", async () => {
    const rig = busyOnce();
    const others = [COIL_CELLS.write(rig.unit(A), 0, false), COIL_CELLS.write(rig.unit(B), 1, false)];
    await rig.run(Promise.all([...others, endOf(COIL_CELLS.read(rig.unit(4, "poll"), 1, 0, 1))]));
    assert.deepEqual(rig.sent().slice(0, 4), [A_OFF, "04 01 00 00 00 01", A_OFF, B_OFF]);
  });
});

describe("a module that missed one write an hour ago, and has had no frame since", () => {
  for (const deployed of [false, true]) {
    async function start() {
      const rig = new Rig({ [A]: "7060", [B]: "7060" });
      const write = (address: number, on: boolean) => writeDigital(rig.module(address, "7060"), channel(0), on);
      await rig.run(write(A, true));
      rig.sim(A).set({ online: false });
      await rig.fails(write(A, true), "TIMEOUT");
      rig.sim(A).set({ online: true });
      if (deployed) await rig.redeploy();
      await rig.clock.advance(3_600_000);
      rig.sent();
      return { rig, write };
    }

    it(`has its off passed by no on${deployed ? ", after a deploy" : ""}`, async () => {
      const { rig, write } = await start();
      await rig.run(Promise.all([write(A, false), write(B, true)]));
      assert.deepEqual([...new Set(rig.sent().filter((text) => text.startsWith("#")))], ["#011000", "#021001"]);
    });

    it(`gets an off whose node stops${deployed ? ", after a deploy" : ""}`, async () => {
      const { rig } = await start();
      const { modules, module, chosenModel } = rig.module(A, "7060");
      const caller = { owner: { closed: false }, ownerOfOffs: { closed: false }, urgency: "message" } as const;
      const off = writeDigital(new Handle(modules, module, caller, chosenModel), channel(0), false);
      rig.bus.dismiss(caller.owner);
      await rig.run(off);
      assert.equal(rig.sim(A).outputs[0], false);
    });
  }
});

describe("a coil node's on whose acknowledgement is lost", () => {
  it("makes the output rest for minOff after the next off", async () => {
    const rig = new Rig({ [A]: "M7244" }, { retries: 0 });
    const write = (on: boolean) => writeDigital(rig.module(A, "M7244"), channel(0), on, undefined, 4000);
    rig.unit(A).module.claim(findModel("M7244")!);
    await rig.run(write(false));
    await rig.clock.advance(10_000);
    rig.line.faults.once({ kind: "lose-reply" });
    await rig.fails(COIL_CELLS.write(rig.unit(A), 108, true), "TIMEOUT");
    await rig.run(write(false));
    assert.deepEqual([(await rig.run(write(true))).resting, rig.sim(A).outputs[0]], [[0], false]);
  });
});
