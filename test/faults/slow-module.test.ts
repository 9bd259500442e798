import assert from "node:assert/strict";
import { logChanges } from "../../nodes/bus/log";
import type { BusNode } from "../../nodes/common/runtime/host";
import { readDigital } from "../../src/features/digital/read";
import { Rig, type Driver } from "../support/rig";
import { mbap, TcpRig } from "../support/tcp-server";

const LATE = /came late, after the timeout of 300 ms\. Raise the bus's timeout/;

/** Polls module 1 once a second, and keeps the errors and the log's warnings. */
function watch(rig: Driver, model: string) {
  const errors: { code: string; message: string }[] = [];
  const warnings: string[] = [];
  logChanges({ log: () => undefined, warn: (text: string) => warnings.push(text) } as unknown as BusNode, rig.network);
  rig.bus.poll(1000, async () => void (await readDigital(rig.module(1, model, "poll")).catch((error) => errors.push(error))));
  return { rig, errors, warnings };
}

function onSerialLine(model: string, delayMs: number) {
  const rig = new Rig({ 1: model });
  rig.line.faults.often(1, { kind: "delay", ms: delayMs });
  return { ...watch(rig, model), rig };
}

function onModbusTcp(delayMs: number) {
  const rig: TcpRig = new TcpRig((message, transaction) => {
    rig.server.say(mbap(transaction, message.startsWith("01 01") ? "01 01 02 00 00" : "01 83 02"), delayMs);
    return undefined;
  });
  return watch(rig, "M7244");
}

describe("a device that answers after 800 ms", () => {
  const LINKS = {
    DCON: () => onSerialLine("LM-7060", 800),
    "Modbus RTU": () => onSerialLine("M7244", 800),
    "Modbus TCP": () => onModbusTcp(800),
  };
  for (const [link, start] of Object.entries(LINKS)) {
    it(`is said to be late in errors and in the log, on ${link}`, async () => {
      const { rig, errors, warnings } = start();
      await rig.clock.advance(900);
      assert.equal(warnings.length, 1);
      // The first error comes before any reply has.
      errors.length = 0;
      await rig.clock.advance(90_000);
      assert.ok(errors.some(({ code }) => code === "TIMEOUT"));
      assert.ok(link === "DCON" || errors.some(({ code }) => code === "OFFLINE"));
      for (const text of [...errors.map(({ message }) => message), ...warnings]) {
        assert.match(text, /came late|too late/);
        assert.doesNotMatch(text, /wiring|baud rate|unit number/);
      }
      assert.match(warnings[0], LATE);
      assert.equal(warnings.filter((text) => text.includes("is slow")).length, 1);
    });
  }
});

describe("a module that is not slow", () => {
  for (const model of ["LM-7060", "M7244"]) {
    it(`is no longer said to be once it has gone for good (${model})`, async () => {
      const { rig, errors } = onSerialLine(model, 400);
      await rig.clock.advance(5000);
      assert.deepEqual([errors.at(-1)!.code, LATE.test(errors.at(-1)!.message)], ["OFFLINE", true]);
      rig.sim(1).set({ online: false });
      await rig.clock.advance(35_000);
      assert.match(errors.at(-1)!.message, /Check its power and wiring/);
    });

    it(`is not said to be when it returns and misses only a probe's shortened wait (${model})`, async () => {
      const rig = new Rig({ 1: model, 2: "M7244" });
      const { errors, warnings } = watch(rig, model);
      rig.bus.poll(50, () => readDigital(rig.module(2, "M7244", "poll")).catch(() => undefined));
      await rig.clock.advance(2000);
      rig.sim(1).set({ online: false });
      await rig.clock.advance(10_000);
      rig.line.faults.often(1, { kind: "delay", ms: 200 }, /^(\D01|01 )/);
      rig.sim(1).set({ online: true });
      await rig.clock.advance(20_000);
      assert.equal(rig.bus.station(rig.module(1, model).module.station).state, "online");
      assert.doesNotMatch([...errors.map(({ message }) => message), ...warnings].join(), LATE);
    });
  }
});
