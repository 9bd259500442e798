import assert from "node:assert/strict";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import { readLatches } from "../../src/features/digital/latch";
import { LatchWatch } from "../../src/features/digital/latch-watch";
import { COIL_CELLS, registerCells } from "../../src/features/modbus";
import { channel } from "../support/rig";
import { bytesOf, rtu, Scripted } from "../support/scripted-line";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });

const trickle = (rig: Scripted, reply: string, fromMs: number) =>
  [...bytesOf(reply)].forEach((byte, index) => rig.line.say(Buffer.from([byte]), fromMs + 20 * index));

describe("replies, as literal bytes", () => {
  it("reads 5262 and 10000 from a reply that comes a byte at a time", async () => {
    const rig = new Scripted({}, { retries: 0 });
    trickle(rig, "26 04 04 14 8E 27 10 D3 61", 10);
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(0x26), 4, 0, 2)), [5262, 10000]);
  });

  it("waits past the timeout for a long reply that is still trickling in", async () => {
    const rig = new Scripted({ $012: "!01050600", $016: "!01FF" }, { retries: 0 });
    trickle(rig, ">+4.981+2.498+4.981+10.000+0.998+0.500+10.000+0.998", 40);
    const { value } = await rig.run(readAnalog(rig.module(1, "7018"), channel("all")));
    assert.deepEqual(
      value.map((each) => each.value),
      [4.981, 2.498, 4.981, 10, 0.998, 0.5, 10, 0.998],
    );
  });

  it("reads 28000 from a reply with a zero before it", async () => {
    const rig = new Scripted({ [rtu("01 03 00 00 00 01")]: "00 01 03 02 6D 60 94 FC" });
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 1)), [28000]);
  });

  it("gives exactly three coils, whatever the padding bits", async () => {
    const rig = new Scripted({ [rtu("01 01 00 00 00 03")]: "01 01 01 FD 90 09" });
    assert.deepEqual(await rig.run(COIL_CELLS.read(rig.unit(1), 1, 0, 3)), [true, false, true]);
  });

  it("does not take register data that spells an exception for one", async () => {
    const rig = new Scripted({}, { retries: 0 });
    trickle(rig, rtu("01 03 06 01 83 02 C0 F1 00"), 10);
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 3)), [0x0183, 0x02c0, 0xf100]);
  });

  it("reads registers that hold CR and DCON's characters, from unit 13", async () => {
    const rig = new Scripted({}, { retries: 0 });
    trickle(rig, rtu("0D 03 04 0D 3E 0D 21"), 10);
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(13), 3, 0, 2)), [0x0d3e, 0x0d21]);
  });

  it("still ends a DCON line at its CR while unit 13 owes a reply", async () => {
    const rig = new Scripted({ "@01": ">0F00" }, { retries: 0 });
    await rig.fails(WORDS.read(rig.unit(13), 3, 0, 2), "TIMEOUT");
    assert.deepEqual((await rig.run(readDigital(rig.module(1, "7060")))).value.outputs, [true, true, true, true]);
  });

  it("finds the reply behind a false start", async () => {
    const rig = new Scripted({ [rtu("01 03 00 00 00 01")]: "01 03 02 01 03 02 6D 60 94 FC" }, { retries: 0 });
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 0, 1)), [28000]);
  });

  it("keeps quiet for half a timeout, then resynchronises with $AA2 before trusting an anonymous reply", async () => {
    const rig = new Scripted({ "@01": [null, ">0F00"], $012: "!01400600" });
    await rig.run(readDigital(rig.module(1, "7060")));
    assert.deepEqual(rig.sent(), ["@01", "$012", "@01"]);
    const [first, fence] = rig.bus.traffic.since(0).filter((entry) => entry.kind === "sent");
    assert.ok(fence.at - first.at >= 450);
  });

  it("does not take a late $AA2 reply, which has a latch reply's shape, for the latches", async () => {
    const rig = new Scripted({ $012: [null, null, "!01400600"], $01F: "!01AABA5", $01L1: "!01000100" });
    await rig.fails(readDigital(rig.module(1)), "TIMEOUT");
    rig.line.say("!01400600", 152);
    const { value } = await rig.run(readLatches(rig.module(1, "7060"), new LatchWatch("high"), channel("all")));
    assert.deepEqual(
      value.map((each) => each.latched),
      [true, false, false, false],
    );
  });

  it("resynchronises with a lone unit that answers the fence with an exception", async () => {
    const read = rtu("01 03 00 64 00 01");
    const rig = new Scripted({ [read]: [null, "01 03 02 6D 60 94 FC"], [rtu("01 03 00 00 00 02")]: "01 83 02 C0 F1" });
    assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 100, 1)), [28000]);
  });
});
