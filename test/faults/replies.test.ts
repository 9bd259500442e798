import assert from "node:assert/strict";
import { onEveryLine, PROTOCOLS } from "./matrix";

const TIMEOUT_MS = 300;

onEveryLine("replies", (start, protocol) => {
  const dcon = protocol === PROTOCOLS.DCON;

  for (const checksum of [false, true]) {
    it(`reads and writes with the checksum ${checksum ? "on" : "off"}`, async () => {
      const rig = await start(2, { checksum });
      await rig.run(rig.write(2, 1, true));
      assert.deepEqual(await rig.run(rig.state(2)), { inputs: [false, true, false, false], outputs: [false, true, false, false] });
    });
  }

  it("gives the value of a reply that arrives a byte at a time with 20 ms gaps", async () => {
    const rig = await start(2, { retries: 0 });
    rig.line.faults.once({ kind: "fragment", gapMs: 20 });
    assert.equal(await rig.run(rig.read(2)), 2);
  });

  for (const [before, after] of [
    ["\x00", ""],
    ["\xff", ""],
    ["\xff\x00", "\n"],
    ["\x80", "\x00"],
  ]) {
    it(`gives the value of a reply wrapped in ${JSON.stringify(before)} and ${JSON.stringify(after)}`, async () => {
      const rig = await start(2, { retries: 0 });
      rig.line.faults.often(1, { kind: "junk", before, after });
      assert.deepEqual(await rig.run(Promise.all([rig.read(1), rig.read(2)])), [1, 2]);
    });
  }

  it("retries after a flipped bit", async () => {
    const rig = await start(2, { checksum: true });
    rig.line.faults.once({ kind: "flip-bit", bit: 24 });
    assert.equal(await rig.run(rig.read(2)), 2);
    assert.equal(rig.bus.statistics.modules[0].checksumErrors, 1);
  });

  it("ends in CHECKSUM when the retry has a flipped bit too", async () => {
    const rig = await start(2, { checksum: true });
    const read = dcon ? /^@02/ : protocol.read;
    rig.line.faults.often(1, { kind: "flip-bit", bit: 24 }, read);
    await rig.fails(rig.read(2), "CHECKSUM", /2 \(02h\)/);
    assert.equal(rig.sent().filter((text) => read.test(text)).length, 2);
  });

  it("never gives a value, whichever bit is flipped", async () => {
    const rig = await start(2, { checksum: true, retries: 0 });
    for (let bit = 0; bit < 56; bit++) {
      rig.line.faults.once({ kind: "flip-bit", bit }, dcon ? /^@02/ : protocol.read);
      const result = await rig.run(rig.read(2).catch((error) => error.code));
      // The case of a checksum's letter carries nothing, so flipping it leaves the true value.
      assert.ok(["CHECKSUM", "BAD_REPLY", "TIMEOUT"].includes(result) || (dcon && bit % 8 === 5 && result === 2), `bit ${bit}: ${result}`);
      assert.equal(await rig.run(rig.read(2)), 2);
    }
  });

  it("never pads a reply that is cut short", async () => {
    const rig = await start(2, { retries: 0 });
    for (let keep = 1; keep <= 5; keep++) {
      rig.line.faults.once({ kind: "truncate", keep }, protocol.read);
      await rig.fails(rig.read(2), "BAD_REPLY");
      assert.equal(await rig.run(rig.read(1)), 1);
    }
  });

  it("refuses a whole reply with too few channels", async () => {
    const rig = await start(2, { retries: 0 });
    rig.line.faults.once({ kind: "replace", bytes: dcon ? ">0F\r" : Buffer.from("0101015591B7", "hex") });
    await rig.fails(rig.read(1), "BAD_REPLY");
  });

  it("waits on when a frame from another address comes first", async () => {
    const rig = await start(2, { retries: 0 });
    rig.line.faults.once({ kind: "junk", before: dcon ? "!05400600\r" : Buffer.from("0101015591B7", "hex") });
    assert.equal(await rig.run(rig.read(2)), 2);
  });

  it("hands an unasked report to the listeners and waits on", async () => {
    const rig = await start(2, { retries: 0 });
    const heard: string[] = [];
    rig.network.reports.listeners.add(({ body }) => heard.push(body));
    rig.line.faults.once({ kind: "junk", before: "!07030500\r" });
    assert.equal(await rig.run(rig.read(2)), 2);
    assert.deepEqual(heard, ["!07030500"]);
  });

  it("fails on time under endless noise, and recovers when it ends", async () => {
    const rig = await start(2, { retries: 0 });
    rig.line.faults.noise(true);
    await rig.clock.advance(3000);
    const askedAt = rig.clock.now();
    const error = await rig.run(rig.read(1).catch((caught) => caught));
    assert.ok(["TIMEOUT", "BAD_REPLY"].includes(error.code), String(error));
    assert.ok(rig.clock.now() - askedAt < 1.7 * TIMEOUT_MS, `took ${rig.clock.now() - askedAt} ms`);
    rig.line.faults.noise(false);
    assert.equal(await rig.run(rig.read(2)), 2);
  });

  for (const echo of [true, false]) {
    it(`skips the adapter's echo of a read, with echo ${echo ? "on" : "off"}`, async () => {
      const rig = await start(2, { echo, retries: 0 });
      rig.line.faults.echo = true;
      assert.deepEqual(await rig.run(Promise.all([rig.read(1), rig.read(2)])), [1, 2]);
      await rig.run(rig.write(1, 0, true));
      assert.equal(rig.sim(1).outputs[0], true);
      assert.equal(rig.network.modules.otherWriterHeard, false);
    });
  }

  it("does not take the echo of a write for its acknowledgement", async () => {
    const rig = await start(2, { echo: true });
    rig.line.faults.echo = true;
    rig.line.faults.often(1, { kind: "lose-request" }, protocol.write);
    await rig.fails(rig.write(1, 0, true), "TIMEOUT");
  });

  it("learns from a read that the adapter echoes, though the setting is off", async () => {
    const rig = await start();
    rig.line.faults.echo = true;
    await rig.run(rig.read(1));
    rig.line.faults.often(1, { kind: "lose-request" }, protocol.write);
    await rig.fails(rig.write(1, 0, true), "TIMEOUT");
  });

  for (const next of [1, 2]) {
    for (const timeouts of [1.3, 1.6, 2.7]) {
      it(`never gives a reply that is ${timeouts} timeouts late to the next request, to ${next === 1 ? "the same" : "another"} module`, async () => {
        const rig = await start(2, { retries: 0 });
        rig.line.faults.once({ kind: "delay", ms: timeouts * TIMEOUT_MS });
        await rig.fails(rig.read(1), "TIMEOUT");
        rig.setInputs(next, 9);
        const results = [];
        for (let count = 0; count < 6; count++) results.push(await rig.run(rig.read(next).catch((error) => error.code)));
        assert.deepEqual(
          results.filter((result) => result !== 9 && result !== "TIMEOUT"),
          [],
        );
        assert.equal(results.at(-1), 9);
      });
    }
  }

  it("never gives a slow module's reply to its own later request when another module has answered in between", async () => {
    const rig = await start(2, { retries: 0 });
    rig.line.faults.once({ kind: "delay", ms: 2.2 * TIMEOUT_MS });
    await rig.fails(rig.read(1), "TIMEOUT");
    rig.setInputs(1, 9);
    assert.equal(await rig.run(rig.read(2)), 2);
    assert.equal(await rig.run(rig.read(1)), 9);
  });

  for (const count of [1, 3]) {
    it(`gives no value to the wrong request when a gateway with ${count} module(s) stalls for 5 timeouts`, async () => {
      const rig = await start(count, { retries: 0 });
      rig.line.faults.once({ kind: "stall", ms: 5 * TIMEOUT_MS });
      let last;
      for (let round = 0; round < 40; round++) {
        const address = (round % count) + 1;
        rig.setInputs(address, round % 16);
        last = await rig.run(rig.read(address).catch((error) => error.code));
        assert.ok(last === round % 16 || last === "TIMEOUT" || last === "OFFLINE", `round ${round} got ${last}`);
        if (last === "OFFLINE") await rig.clock.advance(200);
      }
      assert.equal(last, 39 % 16);
    });
  }

  it("does not take a late acknowledgement for that of a later write, which was lost", async () => {
    const rig = await start(1, { retries: 0 });
    await rig.run(rig.write(1, 0, false));
    rig.line.faults.once({ kind: "stall", ms: 2.8 * TIMEOUT_MS }, protocol.write);
    await rig.fails(rig.write(1, 0, true), "TIMEOUT");
    rig.line.faults.often(1, { kind: "lose-request" }, protocol.write);
    await rig.fails(rig.write(1, 0, true), "TIMEOUT");
  });

  it("shows discarded bytes and the meaning of each frame in the traffic", async () => {
    const rig = await start();
    rig.line.faults.once({ kind: "junk", before: "\x80" });
    await rig.run(rig.read(1));
    const traffic = rig.bus.traffic.since(0);
    assert.deepEqual(
      traffic.map((entry) => entry.kind),
      ["sent", "discarded", "reply"],
    );
    assert.match(traffic[2].meaning().render(), /1000/);
  });
});
