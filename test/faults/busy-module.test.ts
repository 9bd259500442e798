import assert from "node:assert/strict";
import type { BusSettings, Job, Turn } from "../../src/bus";
import { dconBroadcast, dconRequest, order, outputWrite, query, READ_CONFIGURATION, type Command } from "../../src/protocol/dcon-request";
import { SEARCH } from "../../src/protocol/request";
import { t } from "../../src/text";
import { Scripted, type Script } from "../support/scripted-line";

const BUSY_MS = 7000;
/** The scripted line answers after this long. */
const REPLY_MS = 5;
const MOVE = "%0102400600";
const READ = query("$6", t`read`, /^\d{6}$/, () => true);
const move = (more: Partial<Command<true>> = {}) =>
  order("%02400600", t`move`, {
    effect: "once",
    parse: (reply) => reply === "!02" || undefined,
    busyAfter: { ms: BUSY_MS, alsoAt: 2 },
    ...more,
  });
const answers = (address: string) => ({
  [`$${address}2`]: `!${address}400600`,
  [`$${address}6`]: `!${address}000000`,
  [`#${address}1000`]: ">",
  [`#${address}1101`]: ">",
});

/** Module 1 is told to move to address 2, and module 3 stands by. */
class Cabinet extends Scripted {
  readonly frames: { text: string; at: number }[] = [];

  constructor(script: Script = {}, settings: Partial<BusSettings> = {}, link: "serial" | "tcp" = "serial") {
    super({ ...answers("01"), ...answers("02"), ...answers("03"), [MOVE]: "!02", ...script }, settings, link);
    const answer = this.line.answer.bind(this.line);
    this.line.answer = (text) => (this.frames.push({ text, at: this.clock.now() }), answer(text));
  }

  job<T>(lane: Job["lane"], address: number | undefined, work: (turn: Turn) => Promise<T>, more: Partial<Job<T>> = {}) {
    const station = address === undefined ? undefined : ({ protocol: "dcon", address } as const);
    return this.bus.run({ lane, owner: { closed: false }, station, work, ...more });
  }

  ask<T>(lane: Job["lane"], address: number, command: Command<T>, more: Partial<Job<T>> = {}) {
    return this.job(lane, address, (turn) => turn.ask(dconRequest(address, false, command)), more);
  }

  switch(lane: Job["lane"], address: number, output: number, on: boolean) {
    return this.ask(lane, address, outputWrite(`#1${output}0${Number(on)}`, t`switch`), { switches: () => new Map([[output, on]]) });
  }

  search(address: number, from?: number) {
    return this.job("background", from, (turn) => turn.ask({ ...dconRequest(address, false, READ_CONFIGURATION), purpose: SEARCH }));
  }

  poll(address: number) {
    const poll = () => this.ask("poll", address, READ).catch(() => undefined);
    this.bus.poll(100, async () => void (await poll()));
  }

  move(command = move()) {
    return this.run(this.ask("write", 1, command));
  }

  /** How long after the first `%` each later frame to one of `addresses` went out. */
  timesTo(...addresses: number[]) {
    const start = this.frames.findIndex(({ text }) => text === MOVE);
    const later = this.frames.slice(start + 1).filter(({ text }) => addresses.includes(Number(text.slice(1, 3))));
    return later.map(({ at }) => at - this.frames[start].at);
  }

  /** Nothing went to either address for the whole period, which began `fromMs` after the `%`, and something did soon after. */
  assertLeftAlone(fromMs = REPLY_MS) {
    const lateMs = this.timesTo(1, 2)[0] - fromMs - BUSY_MS;
    assert.ok(lateMs > -0.001 && lateMs < 100, `the first frame came ${lateMs} ms after the period`);
  }
}

describe("a module that is busy after a request", () => {
  it("gets no frame of any lane at either address, and then all that waited", async () => {
    const cabinet = new Cabinet({}, { maxWaitMs: 10_000 });
    await cabinet.move();
    const lanes = ["urgent", "write", "read", "poll", "background"] as const;
    await cabinet.run(Promise.all(lanes.flatMap((lane) => [cabinet.ask(lane, 1, READ), cabinet.ask(lane, 2, READ)])));
    cabinet.assertLeftAlone();
    assert.equal(cabinet.timesTo(1, 2).length, 10);
  });

  it("stays online, while other modules keep their rate and broadcasts go on", async () => {
    const cabinet = new Cabinet();
    cabinet.poll(1);
    cabinet.poll(3);
    await cabinet.clock.advance(1050);
    await cabinet.move();
    await cabinet.run(cabinet.job("urgent", undefined, (turn) => turn.broadcast([dconBroadcast("~**", false, t`feed`)])));
    assert.ok(cabinet.clock.now() < 1100);
    await cabinet.clock.advance(8000);
    cabinet.assertLeftAlone();
    assert.equal(cabinet.timesTo(3).filter((ms) => ms < BUSY_MS).length, 70);
    for (const { state, timeouts } of cabinet.bus.statistics.modules) assert.deepEqual([state, timeouts], ["online", 0]);
  });

  it("makes the rest of the same job wait, and a probe too", async () => {
    for (const next of ["ask", "probe"] as const) {
      const cabinet = new Cabinet();
      const work = async (turn: Turn) => (await turn.ask(dconRequest(1, false, move())), turn[next](dconRequest(2, false, READ)));
      cabinet.poll(3);
      await cabinet.run(cabinet.job<unknown>("write", 1, work));
      cabinet.assertLeftAlone();
      assert.ok(cabinet.timesTo(3).length >= 70);
    }
  });

  it("is counted from the end of the wait if the acknowledgement is lost, and is sent no fence for another module's sake", async () => {
    const cabinet = new Cabinet({ [MOVE]: null });
    cabinet.poll(1);
    cabinet.poll(3);
    await cabinet.clock.advance(1050);
    await cabinet.fails(cabinet.ask("write", 1, move()), "TIMEOUT");
    await cabinet.clock.advance(8000);
    cabinet.assertLeftAlone(cabinet.bus.timing.waitMs(dconRequest(1, false, move())));
    assert.ok(cabinet.timesTo(3)[0] < 1000, "others wait for its late reply, and no longer");
    assert.equal(cabinet.bus.station({ protocol: "dcon", address: 1 }).state, "online");
  });

  it("gets no retry before the end", async () => {
    const cabinet = new Cabinet({ [MOVE]: [null, "!02"] });
    await cabinet.move(move({ effect: "set" }));
    cabinet.assertLeftAlone(cabinet.bus.timing.waitMs(dconRequest(1, false, move())));
  });

  it("is not busy if it refuses", async () => {
    const cabinet = new Cabinet({ [MOVE]: "?01" });
    await cabinet.fails(cabinet.ask("write", 1, move()), "REJECTED");
    await cabinet.run(Promise.all([cabinet.ask("read", 1, READ), cabinet.ask("read", 2, READ)]));
    assert.ok(cabinet.clock.now() < 100);
  });

  it("lets messages expire unsent, and no on pass an off that has expired", async () => {
    const cabinet = new Cabinet();
    await cabinet.move();
    const off = cabinet.switch("write", 2, 0, false).catch((error) => error);
    await cabinet.clock.advance(3000);
    await cabinet.fails(cabinet.switch("write", 2, 1, true), "EXPIRED", /needs a pause.*an off that had to go first/);
    assert.match((await off).message, /needs a pause.*waited over 5000 ms/);
    await cabinet.clock.advance(5000);
    assert.deepEqual(cabinet.timesTo(1, 2), []);
  });

  it("does not fill the queue for others", async () => {
    const cabinet = new Cabinet();
    await cabinet.move();
    for (let count = 0; count < 1000; count++) cabinet.ask("read", 2, READ).catch(() => undefined);
    assert.equal(await cabinet.run(cabinet.switch("write", 3, 0, false)), true);
  });

  it("is found by a running scan only afterwards, and by another module's job", async () => {
    const cabinet = new Cabinet({ ...answers("04") });
    const scan = async () => {
      for (const address of [5, 6, 1, 2]) await cabinet.search(address).catch(() => assert.ok(address > 2));
    };
    const scanning = scan();
    cabinet.poll(3);
    await cabinet.clock.advance(100);
    await cabinet.move();
    await cabinet.run(Promise.all([scanning, cabinet.search(2, 4)]));
    cabinet.assertLeftAlone();
    assert.ok(cabinet.timesTo(3).length >= 60);
  });

  it("keeps no switch-off from a silent module while a search waits for it", async () => {
    const cabinet = new Cabinet();
    for (let count = 0; count < 2; count++) await cabinet.fails(cabinet.ask("read", 9, READ), "TIMEOUT");
    await cabinet.move();
    void cabinet.search(2);
    await cabinet.clock.advance(1000);
    cabinet.switch("urgent", 9, 0, false).catch(() => undefined);
    await cabinet.clock.advance(5000);
    assert.ok(cabinet.frames.some(({ text }) => text === "#091000"));
  });

  it("does not make a gateway look dead, or hold up the probes of others", async () => {
    const cabinet = new Cabinet({}, {}, "tcp");
    for (let count = 0; count < 2; count++) await cabinet.fails(cabinet.ask("read", 9, READ), "TIMEOUT");
    await cabinet.move();
    cabinet.bus.on("link", () => assert.fail("the connection was replaced"));
    await cabinet.clock.advance(BUSY_MS - 100);
    assert.ok(cabinet.timesTo(9).length >= 3);
    assert.deepEqual(cabinet.timesTo(1, 2), []);
  });

  it("stays busy through a deploy that changes the settings, and does not hold that up", async () => {
    const cabinet = new Cabinet();
    await cabinet.move();
    const waiting = [cabinet.search(2), cabinet.ask("poll", 1, READ)].map((job) => job.catch((error) => error.code));
    await cabinet.clock.advance(2000);
    Object.assign(cabinet, { settings: { ...cabinet.settings, timeoutMs: 200 } });
    assert.ok((await cabinet.redeploy()) < 100);
    assert.deepEqual(await Promise.all(waiting), ["CLOSED", "CLOSED"]);
    await cabinet.run(cabinet.ask("poll", 2, READ));
    cabinet.assertLeftAlone();
  });

  it("is busy after a deploy that cuts short the wait for its acknowledgement", async () => {
    const cabinet = new Cabinet({ [MOVE]: null }, { timeoutMs: 2000 });
    cabinet.ask("write", 1, move()).catch(() => undefined);
    await cabinet.clock.advance(10);
    assert.ok((await cabinet.redeploy()) < 1000);
    await cabinet.run(cabinet.ask("poll", 2, READ));
    cabinet.assertLeftAlone(cabinet.bus.timing.waitMs(dconRequest(1, false, move())));
  });

  it("gets an owed switch-off in a close, after the period", async () => {
    const cabinet = new Cabinet();
    await cabinet.move();
    cabinet.bus.stop();
    assert.equal(await cabinet.run(cabinet.switch("urgent", 2, 0, false)), true);
    cabinet.assertLeftAlone();
  });

  it("is given up early in a close that would end before the period", async () => {
    const cabinet = new Cabinet();
    await cabinet.move(move({ busyAfter: { ms: 12_000 } }));
    cabinet.bus.stop();
    await cabinet.fails(cabinet.switch("urgent", 1, 0, false), "CLOSED");
    await cabinet.run(cabinet.bus.close());
    assert.ok(cabinet.clock.now() < 1000);
    assert.deepEqual(cabinet.timesTo(1), []);
  });
});
