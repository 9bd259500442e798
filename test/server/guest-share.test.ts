import assert from "node:assert/strict";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { sendPdu } from "../../src/features/pdu";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { GatewayRig } from "../support/gateway-rig";
import { channel } from "../support/rig";

const SPAN_MS = 20_000;
const LONG_READ = "03 0000 0078";
const SHORT_READ = "03 0078 0001";
const WRITE = "06 0078 0001";
const POINTS = [
  { name: "text", start: 0, dataType: "string", length: 120 },
  { name: "limit", start: 120, writable: true },
];

/** A relay module for the flows, and two units for the clients. */
class Site extends GatewayRig {
  private running = true;

  constructor() {
    super([
      { address: 1, model: "LM-7060" },
      { address: 5, points: POINTS },
      { address: 6, points: POINTS },
    ]);
  }

  /** Does the work again and again. Gives a counter of the times that it has worked. */
  repeat(work: () => Promise<unknown>) {
    const counter = { done: 0 };
    const once = async () => {
      if ((await work().catch(() => false)) !== false) counter.done++;
      // A failure may take no time at all.
      else await new Promise((resolve) => this.clock.after(10, () => resolve(undefined)));
      if (this.running) void once();
    };
    void once();
    return counter;
  }

  client(unit: number, pdu: string) {
    return this.repeat(async () => (await this.request(unit, pdu))[0] < "8");
  }

  async pass() {
    await this.clock.advance(SPAN_MS);
    this.running = false;
  }
}

async function alone(start: (site: Site) => { done: number }) {
  const site = new Site();
  const counter = start(site);
  await site.pass();
  return counter.done;
}

describe("the clients' share of a line", () => {
  const FLOWS = {
    reads: (site: Site) => site.repeat(() => readDigital(site.device("d1x"))),
    writes: (site: Site) => site.repeat(() => writeDigital(site.device("d1x"), channel(0), true)),
    polls(site: Site) {
      const counter = { done: 0 };
      site.bus.poll(10, () => readDigital(site.device("d1x", "poll")).then(() => void counter.done++));
      return counter;
    },
  };

  for (const [kind, flow] of Object.entries(FLOWS)) {
    it(`leaves half to a flow's ${kind}, whatever eight clients ask for`, async () => {
      const whole = await alone(flow);
      for (const pdu of [LONG_READ, SHORT_READ, WRITE]) {
        const site = new Site();
        const counter = flow(site);
        const clients = Array.from({ length: 8 }, () => site.client(5, pdu));
        await site.pass();
        assert.ok(counter.done >= 0.49 * whole, `${counter.done} of ${whole} beside ${pdu}`);
        assert.ok(
          clients.every(({ done }) => done >= 3),
          pdu,
        );
      }
    });
  }

  it("is the whole of a line that no flow wants, and most of one that a slow poll uses", async () => {
    const whole = await alone((site) => site.repeat(() => sendPdu(site.device("d5x"), { code: 3, data: Buffer.of(0, 120, 0, 1) })));
    assert.equal(await alone((site) => site.client(5, SHORT_READ)), whole);
    const beside = await alone(
      (site) => (site.bus.poll(1000, async () => void (await readDigital(site.device("d1x", "poll")))), site.client(5, SHORT_READ)),
    );
    assert.ok(beside > 0.9 * whole, `${beside} of ${whole}`);
  });

  it("goes to the clients in turns, whether they read or write", async () => {
    const site = new Site();
    FLOWS.polls(site);
    const clients = [WRITE, WRITE, WRITE, SHORT_READ].map((pdu) => site.client(5, pdu));
    await site.pass();
    const counts = clients.map(({ done }) => done);
    assert.ok(Math.max(...counts) - Math.min(...counts) <= 1 && counts[0] > 50, counts.join());
  });

  it("is not used up by a client of a dead unit", async () => {
    const whole = await alone((site) => site.client(5, SHORT_READ));
    const beside = await alone(
      (site) => (site.sim(2).set({ online: false }), site.client(6, SHORT_READ), site.client(6, WRITE), site.client(5, SHORT_READ)),
    );
    assert.ok(beside > 0.7 * whole, `${beside} of ${whole}`);
  });

  it("lets a flow's off pass the clients' writes that wait for their share", async () => {
    const site = new Site();
    await site.run(writeDigital(site.device("d1x"), channel(0), true));
    FLOWS.polls(site);
    await site.ask(5, LONG_READ);
    const [clientsOn, askedAt] = [site.request(1, "05 0001 FF00"), site.clock.now()];
    await site.run(writeDigital(site.device("d1x"), channel(0), false));
    assert.ok(site.clock.now() - askedAt < 50, String(site.clock.now() - askedAt));
    await site.run(clientsOn);
    assert.deepEqual(site.switched, ["1 1000", "1 0000", "1 0100"]);
  });

  it("never starves a watchdog's feeds", async () => {
    const site = new Site();
    const trips: unknown[] = [];
    const handle = site.device("d1x");
    const watchdog = handle.module.part(Watchdog);
    watchdog.keep({ tripAfterMs: 1500, heartbeat: false, autoReset: false, tripped: () => trips.push(1) }, site.network.feeder);
    await site.run(operateWatchdog(handle, "enable", 1500));
    for (let count = 0; count < 32; count++) site.client(5, LONG_READ);
    await site.pass();
    assert.deepEqual([await site.run(writeDigital(handle, channel(0), true)).then(() => site.sim(0).outputs[0]), trips], [true, []]);
  });
});
