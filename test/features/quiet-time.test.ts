import assert from "node:assert/strict";
import { readAnalog } from "../../src/features/analog/read";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { sendRaw } from "../../src/features/raw";
import { configureModule } from "../../src/features/setup/configure";
import { channel, Rig } from "../support/rig";

describe("after %", () => {
  /** Polls modules 1 and 2 twice a second around `change`, and gives the addresses of the requests in the 7 s after `%`. */
  async function around(model: string, change: (rig: Rig) => Promise<unknown>) {
    const rig = new Rig({ 1: model, 2: "7060" });
    const failures: string[] = [];
    const poll = (read: () => Promise<unknown>) => rig.bus.poll(500, () => read().then(undefined, (error) => failures.push(error.code)));
    poll(() => readAnalog(rig.module(1, undefined, "poll"), channel(0)));
    poll(() => readDigital(rig.module(2, undefined, "poll")));
    await rig.clock.advance(1000);
    await rig.run(change(rig));
    await rig.clock.advance(9000);
    const { atMs } = rig.requests.find(({ text }) => text.startsWith("%"))!;
    const to = (address: string, from: number, until: number) =>
      rig.requests.filter((request) => request.atMs > atMs + from && request.atMs < atMs + until && request.text.startsWith(address, 1))
        .length;
    return { to, failures };
  }

  const changes = {
    "a module node": (rig: Rig) => configureModule(rig.module(1), { type: "09" }),
    "a command node": (rig: Rig) => sendRaw(rig.network.modules, { closed: false }, "%0101090600"),
  };
  for (const [who, change] of Object.entries(changes)) {
    it(`from ${who}, an ADAM is sent nothing for 7 s while the others go on`, async () => {
      const { to, failures } = await around("ADAM-4017", change);
      assert.deepEqual([to("01", 0, 7000), failures], [0, []]);
      assert.ok(to("02", 0, 7000) >= 13 && to("01", 7000, 9000) >= 3);
    });
  }

  it("nor at its new address, where it is then found", async () => {
    const { to } = await around("ADAM-4017", async (rig) => {
      assert.equal((await configureModule(rig.module(1), { address: 3 })).description.address, 3);
    });
    assert.equal(to("01", 0, 7000) + to("03", 0, 7000), 0);
  });

  const duringPulse = {
    "a module node": (rig: Rig) => configureModule(rig.module(1), { counterEdge: "rising" }),
    "a command node": (rig: Rig) => sendRaw(rig.network.modules, { closed: false }, "%0101400680"),
  };
  for (const [who, change] of Object.entries(duringPulse)) {
    it(`from ${who}, no pulse is drawn out by the wait`, async () => {
      const rig = new Rig({ 1: "R4060" });
      await rig.run(writeDigital(rig.module(1), channel(0), true, { lengthMs: 500 }));
      const outcome = change(rig).catch((error) => error.code);
      await rig.clock.advance(700);
      assert.ok(rig.sent().includes("#011000"), "the pulse has not been switched off");
      assert.equal(await rig.run(outcome), "BAD_INPUT");
    });
  }

  it("an I-7017 is not kept waiting", async () => {
    const { to } = await around("I-7017", changes["a module node"]);
    assert.ok(to("01", 0, 1000) > 0);
  });
});
