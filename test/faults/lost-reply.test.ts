import assert from "node:assert/strict";
import { registerCells } from "../../src/features/modbus";
import { bytesOf, rtu, Scripted } from "../support/scripted-line";

const WORDS = registerCells({ dataType: "uint16", order: "ABCD" });
const READ_256 = rtu("01 03 01 00 00 01");
const READ_257 = rtu("01 03 01 01 00 01");
const GIVES_28000 = "01 03 02 6D 60 94 FC";
const GIVES_7 = rtu("01 03 02 00 07");

interface Result {
  at: number;
  value?: number;
  error?: { code: string; message: string };
}

function poll(rig: Scripted, start: number, intervalMs: number) {
  const results: Result[] = [];
  const owner = { closed: false };
  rig.bus.watch(rig.unit(1).module.station);
  rig.bus.poll(intervalMs, () =>
    WORDS.read(rig.unit(1, "poll", owner), 3, start, 1).then(
      ([value]) => void results.push({ at: rig.clock.now(), value }),
      (error) => void results.push({ at: rig.clock.now(), error }),
    ),
  );
  return results;
}

const values = (results: Result[]) => results.flatMap(({ value }) => value ?? []);

for (const link of ["serial", "tcp"] as const) {
  describe(`a Modbus unit that ignores every address but its own, over ${link}`, () => {
    const FAULTS = {
      lost: null,
      "damaged in its data": "01 03 02 6D 61 94 FC",
      "damaged in its head": "01 13 02 6D 60 94 FC",
      "cut short": "01 03 02",
    };
    for (const [fault, reply] of Object.entries(FAULTS)) {
      for (const retries of [0, 1]) {
        for (const good of [0, 3]) {
          it(`gives a value within 2 s when reply ${good + 1} is ${fault}, with retries ${retries}`, async () => {
            const rig = new Scripted({ [READ_256]: [...Array(good).fill(GIVES_28000), reply, GIVES_28000] }, { retries }, link);
            const results = poll(rig, 256, 1000);
            await rig.clock.advance(good * 1000 + 2000);
            assert.ok(values(results).length > good, JSON.stringify(results));
            results.length = 0;
            await rig.clock.advance(40_000);
            assert.deepEqual([...new Set(results.map(({ value }) => value))], [28000]);
            assert.ok(results.length >= 39);
          });
        }
      }
    }

    for (const retries of [0, 1]) {
      it(`is found again after an outage, with retries ${retries}`, async () => {
        const rig = new Scripted({ [READ_256]: GIVES_28000 }, { retries }, link);
        const results = poll(rig, 256, 1000);
        await rig.clock.advance(3000);
        rig.line.script[READ_256] = null;
        await rig.clock.advance(120_000);
        assert.equal(results.at(-1)!.error?.code, "OFFLINE");
        rig.line.script[READ_256] = GIVES_28000;
        await rig.clock.advance(10_000);
        assert.equal(results.at(-1)!.value, 28000);
      });
    }

    for (const intervalMs of [250, 500, 1000]) {
      for (const order of [
        [256, 257],
        [257, 256],
      ]) {
        it(`keeps 30 of 40 polls ${intervalMs} ms apart beside a node with a wrong start, which comes ${order[0] === 257 ? "first" : "second"}`, async () => {
          const rig = new Scripted({ [READ_256]: GIVES_28000 }, {}, link);
          const results = Object.fromEntries(order.map((start) => [start, poll(rig, start, intervalMs)]));
          await rig.clock.advance(40 * intervalMs - 1);
          assert.ok(values(results[256]).length >= 30, `${values(results[256]).length} polls`);
          await rig.clock.advance(200_000);
          assert.deepEqual([[...new Set(values(results[256]))], values(results[257])], [[28000], []]);
          assert.ok(values(results[256]).length >= 0.95 * (rig.clock.now() / intervalMs));
          for (const { error } of results[257]) assert.match(error!.message, /1 holding register\(s\) from 257/);
          assert.deepEqual(
            results[256].filter(({ error }) => error),
            [],
          );
        });
      }
    }

    it("blames no request that was not sent, when one is held back for another's late reply", async () => {
      const rig = new Scripted({ [READ_256]: GIVES_28000 }, { retries: 0 }, link);
      await rig.fails(WORDS.read(rig.unit(1), 3, 257, 1), "TIMEOUT", /did not answer the request to read 1 holding register\(s\) from 257/);
      const { message } = await rig.fails(
        WORDS.read(rig.unit(1), 3, 256, 1),
        "TIMEOUT",
        /earlier request.* from 257\. This one was not sent/,
      );
      assert.doesNotMatch(message, /256/);
      assert.ok(!rig.sent().includes(READ_256));
      await rig.clock.advance(link === "serial" ? 4000 : 31_000);
      if (link === "serial")
        await rig.fails(WORDS.read(rig.unit(1), 3, 256, 1), "TIMEOUT", /from 257, so its reply to this one was discarded/);
      assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 256, 1)), [28000]);
    });

    for (const lateMs of [400, 900, 1500, 2600, 4300, 4700, 6000, 8000, 10_200, 25_000]) {
      it(`never gives one register's reply, ${lateMs} ms late, for another's`, async () => {
        const rig = new Scripted({}, {}, link);
        // The link holds every reply back until then.
        rig.line.answer = (request) => {
          const reply = { [READ_256]: GIVES_28000, [READ_257]: GIVES_7 }[request];
          if (reply) rig.line.say(reply, Math.max(5, lateMs - rig.clock.now()));
        };
        const [first, second] = [poll(rig, 256, 100), poll(rig, 257, 100)];
        await rig.clock.advance(lateMs + 45_000);
        assert.deepEqual([[...new Set(values(first))], [...new Set(values(second))]], [[28000], [7]]);
        assert.deepEqual([first.at(-1)!.value, second.at(-1)!.value], [28000, 7]);
      });
    }

    it("takes the newer of two replies to the very same read", async () => {
      const rig = new Scripted({ [READ_256]: [null, GIVES_7] }, {}, link);
      const answer = rig.line.answer.bind(rig.line);
      rig.line.answer = (request) => {
        if (request === READ_256 && rig.line.requests.length > 0) rig.line.say(GIVES_28000, 1);
        answer(request);
      };
      assert.deepEqual(await rig.run(WORDS.read(rig.unit(1), 3, 256, 1)), [7]);
    });

    it("takes a repeated write again after one acknowledgement is lost", async () => {
      const write = rtu("01 06 01 00 00 05");
      const rig = new Scripted({ [write]: [write, null, write] }, {}, link);
      for (let count = 0; count < 5; count++) await rig.run(WORDS.write(rig.unit(1), 256, 5));
      assert.equal(rig.sent().filter((frame) => frame === write).length, 6);
    });
  });
}

describe("registers that clear on reading, with no retries", () => {
  for (const start of [0, 100]) {
    for (const refuses of [true, false]) {
      it(`keep 42 and 7 at ${start} for the flow after a timeout, on a unit that ${refuses ? "refuses" : "ignores"} other addresses`, async () => {
        const rig = new Scripted({}, { retries: 0 });
        const registers = new Map([
          [start, 42],
          [start + 1, 7],
        ]);
        let online = false;
        rig.line.answer = (request) => {
          const bytes = bytesOf(request);
          const asked = Array.from({ length: bytes.readUInt16BE(4) }, (_, index) => bytes.readUInt16BE(2) + index);
          if (!online) return;
          if (bytes[1] !== 3 || !asked.every((address) => registers.has(address))) {
            return refuses ? rig.line.say(rtu(`01 8${bytes[1]} 02`), 5) : undefined;
          }
          const data = asked.map((address) => `00 ${registers.get(address)!.toString(16).toUpperCase().padStart(2, "0")}`);
          for (const address of asked) registers.set(address, 0);
          rig.line.say(rtu(`01 03 0${2 * asked.length} ${data.join(" ")}`), 5);
        };
        const read = () => WORDS.read(rig.unit(1), 3, start, 2);
        await rig.fails(read(), "TIMEOUT");
        online = true;
        assert.deepEqual(await rig.run(read()), [42, 7]);

        // Nor do the probes of an outage read them.
        online = false;
        while ((await rig.run(read().catch((error) => error.code))) !== "OFFLINE");
        registers.set(start, 42).set(start + 1, 7);
        online = true;
        await rig.clock.advance(20_000);
        assert.deepEqual(await rig.run(read()), [42, 7]);
      });
    }
  }
});
