import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { decodeReport } from "../../src/features/reports";
import { configureModule } from "../../src/features/setup/configure";
import { channel, Rig, type Driver } from "../support/rig";
import { Scripted } from "../support/scripted-line";
import { bits, valueOf } from "../support/transcript";

/** Gives a function that waits a while, and then tells what has been heard since it was last called. */
function listen(rig: Driver) {
  const decoded: Promise<{ payload: unknown }>[] = [];
  rig.network.reports.listeners.add((overheard) => decoded.push(decodeReport(rig.network.modules, { closed: false }, overheard)));
  return async (ms = 1000) => {
    await rig.clock.advance(ms);
    return (await rig.run(Promise.all(decoded.splice(0)))).map((each) => each.payload);
  };
}

const state = (inputs: string, outputs = "0000") => ({ inputs: bits(inputs), outputs: bits(outputs) });

describe("what modules send unasked", () => {
  const R4060 = { $012: "!01400601", $01M: "!014060", $022: "!02400600", $02M: "!027067" };
  const FRAMES: [frame: string, payload: unknown][] = [
    ["!01030600", state("0110", "1100")],
    ["#020001", { target: 2, outputs: bits("1000000") }],
    ["#021301", { target: 2, channel: 3, value: true }],
    ["!09030600", { raw: "!09030600" }],
    ["HELLO", { raw: "HELLO" }],
  ];
  for (const [frame, payload] of FRAMES) {
    it(`${frame} is told once, however often it is repeated`, async () => {
      const rig = new Scripted(R4060);
      const heard = listen(rig);
      for (let count = 0; count < 9; count++) rig.line.say(frame, 10 + count * 12);
      assert.deepEqual(await heard(), [payload]);
    });
  }

  it("is told again after another report, or after the repeats are over", async () => {
    const rig = new Scripted(R4060);
    const heard = listen(rig);
    for (const [data, atMs] of [
      ["01", 10],
      ["01", 1290],
      ["00", 1400],
      ["01", 1500],
      ["01", 4000],
    ] as const)
      rig.line.say(`!0100${data}00`, atMs);
    assert.deepEqual(
      await heard(5000),
      ["1000", "0000", "1000", "1000"].map((inputs) => state(inputs)),
    );
  });

  for (const checksum of [false, true]) {
    it(`reaches a listener while polls go on around it, with the checksum ${checksum ? "on" : "off"}`, async () => {
      const rig = new Rig({ 1: "R4060", 2: "7060" }, { checksum });
      await rig.run(configureModule(rig.module(1), { remoteMode: "report", repeats: 5, repeatInterval: 20 }));
      const heard = listen(rig);
      const polled = new Set<string>();
      const poll = (address: number) => valueOf(readDigital(rig.module(address, undefined, "poll")));
      rig.sim(2).set({ inputs: bits("1111") });
      rig.bus.poll(50, () =>
        Promise.all([poll(1), poll(2)]).then(
          ([, other]) => void polled.add(JSON.stringify(other)),
          (error) => void polled.add(error.code),
        ),
      );
      for (const inputs of ["1000", "1010", "0010"]) {
        rig.sim(1).set({ inputs: bits(inputs) });
        assert.deepEqual(await heard(), [state(inputs)]);
      }
      assert.deepEqual([...polled], [JSON.stringify(state("1111"))]);
    });
  }

  it("comes from a 7053DF in the R4060's shape", async () => {
    const rig = new Rig({ 1: "7053DF" });
    const heard = listen(rig);
    await rig.clock.advance(10);
    rig.sim(1).set({ inputs: bits("1000000001000000") });
    assert.deepEqual(await heard(), [state("1000000001000000", "")]);
  });

  it("makes writes be read back once a module has sent writes of its own", async () => {
    const rig = new Scripted({ $012: "!01400600", "#011001": ">", "@01": [">0000", ">0100"], "~010": "!0100" });
    const write = () => writeDigital(rig.module(1, "7060"), channel(0), true);
    await rig.run(write());
    assert.deepEqual(rig.sent(), ["$012", "#011001"]);
    rig.line.say("#020001");
    await rig.clock.advance(100);
    await rig.fails(write(), "BAD_REPLY", /did not take the write/);
    await rig.run(write());
  });
});
