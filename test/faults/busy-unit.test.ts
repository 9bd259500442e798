import assert from "node:assert/strict";
import { readCounters } from "../../src/features/counter/counter";
import { Tallies } from "../../src/features/counter/tallies";
import { Tally } from "../../src/features/counter/tally";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { COIL_CELLS } from "../../src/features/modbus";
import { channel } from "../support/rig";
import { TcpRig } from "../support/tcp-server";
import { endOf } from "./cabinet";

const ignore = () => undefined;

for (const [number, meaning] of [
  ["06", "busy"],
  ["0A", "no path"],
]) {
  const exception = (message: string) => `01 8${message[4]} ${number}`;

  describe(`exception ${parseInt(number, 16)} (${meaning}), which says nothing of the request`, () => {
    const [OFF, OTHER_ON] = ["01 05 00 00 00 00", "01 05 00 01 FF 00"];
    const WRITERS = {
      "dio-write": (rig: TcpRig) => writeDigital(rig.module(1, "modbus:8DO"), channel(1), true),
      coil: (rig: TcpRig) => COIL_CELLS.write(rig.unit(1), 1, true),
    };
    for (const [node, switchOn] of Object.entries(WRITERS)) {
      for (const firstIsLost of [false, true]) {
        it(`lets no on of the ${node} node pass the switch-off that met it${firstIsLost ? " in a retry" : ""}`, async () => {
          let tries = 0;
          const meets = (message: string) => (firstIsLost && ++tries % 2 ? undefined : exception(message));
          const rig = new TcpRig((message) => (message === OFF ? meets(message) : message));
          await rig.run(writeDigital(rig.module(1, "modbus:8DO"), channel(0), true, { lengthMs: 100 }));
          await rig.clock.advance(200);
          await rig.fails(switchOn(rig), "EXPIRED", /not sent.*DO0 has to be switched off first/);
          assert.ok(!rig.sent().includes(OTHER_ON));
          rig.server.serve = (message) => message;
          await rig.run(switchOn(rig));
          assert.deepEqual(rig.sent().slice(-2), [OFF, OTHER_ON]);
        });
      }
    }

    it("does not make an ADAM another model, which would get no switch-off while it cannot be heard", async () => {
      const adam = () => rig.module(1, "modbus:ADAM-4068");
      const rig: TcpRig = new TcpRig((message) => (message.startsWith("01 03") ? "01 03 08 40 68 00 00 A1 04 00 00" : message));
      await rig.run(writeDigital(adam(), channel(0), true));
      await rig.clock.advance(61_000);
      rig.server.serve = exception;
      await rig.fails(readDigital(adam()), "MODBUS_EXCEPTION");
      rig.server.serve = ignore;
      await rig.fails(writeDigital(adam(), channel(0), false), "TIMEOUT");
      assert.ok(rig.sent().includes("01 05 00 10 00 00"));
    });

    it("does not let an M-7060's restart pass for a rollover", async () => {
      let count = "FD E8";
      let flag: (message: string) => string = () => "01 01 01 00";
      const rig = new TcpRig((message) => (message.startsWith("01 04") ? `01 04 02 ${count}` : flag(message)));
      const tally = new Tally({}, ignore);
      rig.module(1, "M-7060").module.part(Tallies).follow(tally, "node");
      const read = () => readCounters(rig.module(1, "M-7060"), channel(0), tally);
      await rig.run(read());
      await rig.clock.advance(10_000);
      [count, flag] = ["00 03", exception];
      await rig.run(endOf(read()));
      const flags = ["01 01 01 01"];
      flag = () => flags.shift() ?? "01 01 01 00";
      const [last] = (await rig.run(read())).value;
      assert.equal("total" in last && last.total, 65_003);
    });
  });
}
