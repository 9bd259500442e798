import assert from "node:assert/strict";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { sendPdu } from "../../src/features/pdu";
import { Rest } from "../../src/features/points/rest";
import { writePoints } from "../../src/features/points/write";
import { parseMap } from "../../src/maps/parse-map";
import { planWrites } from "../../src/maps/write-plan";
import { Handle } from "../../src/modules/handle";
import { input, setting } from "../../src/values";
import { RegisterRig } from "../support/register-unit";
import { channel, Rig } from "../support/rig";

const PULSE_MS = 2000;
const MAP = parseMap({ points: [{ name: "relay", table: "coil", start: 109, writable: true }] });
const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

const WAYS: [name: string, model: string, write: (handle: Handle, on: boolean) => Promise<unknown>][] = [
  ["a digital write", "7060", (handle, on) => writeDigital(handle, channel(1), on)],
  ["a write of all outputs", "7060", (handle, on) => writeDigital(handle, channel("all"), [false, on, false, false])],
  ["a coil write", "M7244", (handle, on) => COIL_CELLS.write(handle, 109, on)],
  ["a register write", "M7244", (handle, on) => WORDS.write(handle, 109, Number(on))],
  ["a points write", "M7244", (handle, on) => writePoints(handle, MAP, planWrites(MAP.points, { relay: on }, input("msg.payload")))],
  ["a PDU", "M7244", (handle, on) => sendPdu(handle, { code: 5, data: Buffer.from([0, 109, on ? 0xff : 0, 0]) })],
];

for (const [name, model, write] of WAYS) {
  describe(`${name} to an output whose pulse is running`, () => {
    let rig: Rig;
    const send = (on: boolean, isRemote: boolean) => {
      const { modules, module, caller, chosenModel } = rig.module(1, model);
      return rig.run(write(new Handle(modules, module, { ...caller, isRemote }, chosenModel), on));
    };
    const onAfter = async (ms: number) => (await rig.clock.advance(ms), rig.sim(1).outputs[1]);
    beforeEach(async () => {
      rig = new Rig({ 1: model });
      await rig.run(writeDigital(rig.module(1, model), channel(1), true, { lengthMs: PULSE_MS }));
    });

    it("replaces the switch-off with a flow's on", async () => {
      await send(true, false);
      assert.equal(await onAfter(2 * PULSE_MS), true);
    });

    it("leaves the switch-off owed with a remote on", async () => {
      await send(true, true);
      assert.deepEqual([await onAfter(PULSE_MS / 2), await onAfter(PULSE_MS)], [true, false]);
    });

    it("settles the switch-off with a remote off", async () => {
      await send(false, true);
      await send(true, true);
      assert.equal(await onAfter(2 * PULSE_MS), true);
    });

    it("sends no remote on while the switch-off is due and does not get through", async () => {
      const mend = rig.line.faults.often(1, { kind: "lose-request" }, /^(#011100|01 05 00 6D 00)/);
      await rig.clock.advance(PULSE_MS + 100);
      await assert.rejects(send(true, true), { code: "EXPIRED" });
      mend();
      assert.equal(await onAfter(10_000), false);
    });
  });
}

describe("a remote write to a point whose rest value is owed", () => {
  const points = [{ name: "control", start: 20, writable: true }];
  const WRITES: Record<string, (handle: Handle, rig: RegisterRig, value: number) => Promise<unknown>> = {
    "as a register": (handle, _, value) => WORDS.write(handle, 20, value),
    "as a PDU": (handle, _, value) => sendPdu(handle, { code: 6, data: Buffer.from([0, 20, 0, value]) }),
    "as a point": (handle, { map }, control) => writePoints(handle, map, planWrites(map.points, { control }, input("msg.payload"))),
  };

  for (const [way, write] of Object.entries(WRITES)) {
    for (const [value, later] of [
      [2, ["write 20: 5"]],
      [5, []],
    ] as const) {
      it(`${later.length > 0 ? "leaves it owed with another value" : "settles it with that value"}, ${way}`, async () => {
        const rig = new RegisterRig({ points }, {});
        const { modules, module, caller } = rig.unit(1);
        const stepEnded = new Rest(rig.map, { control: 5 }, setting("rest")).follow(module, { lengthMs: PULSE_MS });
        await rig.run(writePoints(rig.unit(1), rig.map, planWrites(rig.map.points, { control: 1 }, input("msg.payload")), { stepEnded }));
        await rig.run(write(new Handle(modules, module, { ...caller, isRemote: true }), rig, value));
        rig.asked();
        await rig.clock.advance(2 * PULSE_MS);
        assert.deepEqual(rig.asked(), later);
      });
    }
  }
});
