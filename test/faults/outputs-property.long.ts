import assert from "node:assert/strict";
import fc from "fast-check";
import { range } from "../support/map-unit";
import { DEPLOYS, useNodeRedSites, type NodeRedSite } from "../support/node-red-site";

const [RELAYS, VALVES, SENSOR, DRIVE, LAMPS] = [1, 2, 3, 4, 5];
const COILS = ["forward", "reverse", "fan"];
const DEVICES = {
  [RELAYS]: "LM-7060",
  [VALVES]: "LM-7060",
  [SENSOR]: "LM-7018",
  [LAMPS]: "LM-7060",
  [DRIVE]: {
    offsFirst: true,
    points: [
      ...COILS.map((name, start) => ({ name, table: "coil", start, writable: true })),
      ...range(250).map((start) => ({ name: `p${start}`, start, writable: true })),
    ],
  },
};

const [MIN_OFF_MS, VALVE_MS, READING_MS, STALE_MS] = [4000, 1500, 500, 2000];
const LIMITS = { type: "threshold", onAt: 20, offAt: 25, staleAfter: STALE_MS };
const NODES = {
  read: { type: "analog-read", address: SENSOR, model: "LM-7018", channel: 0, onFault: "error", wiredTo: ["thermostat", "cooling"] },
  thermostat: { ...LIMITS, wiredTo: ["heater"] },
  heater: { type: "dio-write", address: "msg", model: "LM-7060", channel: "msg" },
  cooling: { ...LIMITS, minOff: MIN_OFF_MS, wiredTo: ["compressor"] },
  compressor: { type: "dio-write", address: RELAYS, model: "LM-7060", channel: 1, pulse: 3000 },
  valve: { type: "dio-write", address: VALVES, model: "LM-7060", channel: 0, pulse: VALVE_MS },
  lamp: { type: "dio-write", address: LAMPS, model: "LM-7060", channel: 0 },
  fan: { type: "modbus-coil", address: DRIVE, operation: "write", start: 2 },
  drive: { type: "modbus-points", address: DRIVE, map: `map${DRIVE}`, operation: "write" },
  settings: { type: "modbus-points", address: DRIVE, map: `map${DRIVE}`, operation: "write" },
};

/** A message waits for 5 s at most, and then for its own exchanges. */
const ON_WITHIN_MS = 7000;
/** An off may wait behind long writes to its own unit. A module that has been dead is found again within 10 s. */
const OFF_WITHIN_MS = 15_000;

/** One output: what the flow has asked of it, and what the device has done. */
class Output {
  on = false;
  offAt = -Infinity;
  onAskedAt = -Infinity;
  /** Absent while the latest that was asked for is an on. */
  offAskedAt: number | undefined;

  constructor(
    readonly name: string,
    readonly address: number,
    /** Its off is repeated. Any other off to a dead module ends in an error, and is the flow's to repeat. */
    readonly insists: boolean,
  ) {}

  ask(on: boolean, now: number) {
    if (on) this.onAskedAt = now;
    this.offAskedAt = on ? undefined : (this.offAskedAt ?? now);
  }
}

/** Drives a site, and judges its outputs by what the devices do. */
class Trial {
  readonly breaches: string[] = [];
  readonly outputs = {
    heater: new Output("heater", RELAYS, true),
    compressor: new Output("compressor", RELAYS, true),
    valve: new Output("valve", VALVES, true),
    lamp: new Output("lamp", LAMPS, false),
    forward: new Output("forward", DRIVE, false),
    reverse: new Output("reverse", DRIVE, false),
    fan: new Output("fan", DRIVE, false),
  };
  switchOns = 0;
  private readonly revivedAt = new Map<number, number>();

  constructor(private readonly site: NodeRedSite) {
    const { heater, compressor, valve, lamp, forward, reverse, fan } = this.outputs;
    const relays: Record<number, Output[]> = { [RELAYS]: [heater, compressor], [VALVES]: [valve], [LAMPS]: [lamp] };
    site.line.observe((event) => {
      if (event.kind === "outputs") relays[event.module.address]?.forEach((output, index) => this.see(output, event.outputs[index]));
      const [, coil, value] = (event.kind === "reply" && /^04 05 00 0(\d) (FF|00)/.exec(event.text)) || [];
      if (coil) this.see([forward, reverse, fan][Number(coil)], value === "FF");
    });
  }

  private get now() {
    return this.site.clock.now();
  }

  ask(id: "valve" | "lamp" | "fan", on: boolean) {
    this.outputs[id].ask(on, this.now);
    if (id === "valve" && on) this.outputs.valve.offAskedAt = this.now + VALVE_MS;
    this.site.send(id, { payload: on });
  }

  steer(forward: boolean, reverse: boolean) {
    this.outputs.forward.ask(forward, this.now);
    this.outputs.reverse.ask(reverse, this.now);
    // A change of direction may expire whole, and leave the drive as it was.
    if (forward || reverse) this.outputs[forward ? "reverse" : "forward"].offAskedAt = undefined;
    this.site.send("drive", { payload: { forward, reverse } });
  }

  setAlive(address: number, online: boolean) {
    this.site.device(address).set({ online });
    if (!online || this.revivedAt.has(address)) this.revivedAt.set(address, online ? this.now : Infinity);
  }

  /** The sensor is read all the while, by messages that name the heater's relay. */
  async wait(ms: number) {
    for (let leftMs = ms; leftMs > 0; leftMs -= READING_MS) {
      this.site.send("read", { address: RELAYS, channel: 0 });
      await this.site.wait(Math.min(leftMs, READING_MS));
      this.checkOffs();
    }
  }

  private hearThresholds() {
    for (const [id, output] of [
      ["thermostat", this.outputs.heater],
      ["cooling", this.outputs.compressor],
    ] as const) {
      for (const { payload } of this.site.flow.outputs(id).splice(0)) output.ask(payload, this.now);
    }
  }

  private checkOffs() {
    this.hearThresholds();
    for (const output of Object.values(this.outputs)) {
      const { on, offAskedAt, insists, name, address } = output;
      if (!on || offAskedAt === undefined) continue;
      const reachableAt = (this.revivedAt.get(address) ?? -Infinity) + OFF_WITHIN_MS;
      if (!insists && reachableAt > offAskedAt) continue;
      if (this.now < Math.max(offAskedAt + OFF_WITHIN_MS, reachableAt)) continue;
      this.breaches.push(`${name}: the off of ${offAskedAt} ms has not arrived`);
      output.offAskedAt = undefined;
    }
  }

  private see(output: Output, on: boolean) {
    if (on === output.on) return;
    this.hearThresholds();
    const { compressor, forward, reverse } = this.outputs;
    const breach = (why: string) => this.breaches.push(`${output.name} went on at ${this.now} ms ${why}`);
    output.on = on;
    if (!on) return void (output.offAt = this.now);
    this.switchOns++;
    if (this.now - output.onAskedAt > ON_WITHIN_MS) breach("unasked");
    if (output === compressor && this.now - output.offAt < MIN_OFF_MS) breach(`after a rest of ${this.now - output.offAt} ms`);
    if (forward.on && reverse.on) breach("beside the other direction");
  }
}

const weighted = <T>(weight: number, arbitrary: fc.Arbitrary<T>) => ({ weight, arbitrary });
const step = fc.oneof(
  weighted(4, fc.record({ celsius: fc.constantFrom(10, 10, 22, 30, null) })),
  weighted(8, fc.record({ ask: fc.constantFrom("valve", "lamp", "fan"), on: fc.boolean() })),
  weighted(3, fc.record({ steer: fc.constantFrom("forward", "reverse", "stop") })),
  weighted(3, fc.record({ points: fc.constantFrom(40, 250) })),
  weighted(5, fc.record({ deploy: fc.constantFrom(...DEPLOYS), edited: fc.constantFrom("bus", ...Object.keys(NODES)) })),
  weighted(3, fc.record({ module: fc.constantFrom(RELAYS, VALVES, SENSOR, SENSOR, DRIVE, LAMPS), online: fc.boolean() })),
  weighted(8, fc.record({ waitMs: fc.constantFrom(20, 100, 700, 2500, 6000) })),
);

describe("a threshold, pulses, long writes, deploys and dead modules together", function () {
  const runs = Number(process.env.SCHEDULES ?? 10);
  this.timeout(runs * 4000);
  const start = useNodeRedSites();

  it("deliver every off that was asked for, and no on that was not", async () => {
    let switchOns = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 50 }), async (steps) => {
      const site = await start(DEVICES, NODES);
      const trial = new Trial(site);
      site.device(SENSOR).set({ analog: [10] });
      for (const id of ["lamp", "fan"] as const) trial.ask(id, true);
      await trial.wait(5000);
      for (const each of steps) {
        if ("celsius" in each) site.device(SENSOR).set({ analog: [each.celsius] });
        else if ("ask" in each) trial.ask(each.ask, each.on);
        else if ("steer" in each) trial.steer(each.steer === "forward", each.steer === "reverse");
        else if ("points" in each) site.send("settings", { payload: Object.fromEntries(range(each.points).map((n) => [`p${n}`, n])) });
        else if ("deploy" in each) await site.deploy(each.deploy, each.edited);
        else if ("module" in each) trial.setAlive(each.module, each.online);
        else await trial.wait(each.waitMs);
        await site.wait(0);
      }
      // The sensor is gone for good, so in the end nothing may be on by a threshold or a pulse.
      for (const address of [RELAYS, VALVES, DRIVE, LAMPS]) trial.setAlive(address, true);
      trial.setAlive(SENSOR, false);
      await trial.wait(OFF_WITHIN_MS + 2 * STALE_MS + 1000);
      const { heater, compressor, valve } = trial.outputs;
      const leftOn = [heater, compressor, valve].filter(({ on }) => on).map(({ name }) => `${name} is left on`);
      assert.deepEqual([...trial.breaches, ...leftOn], []);
      switchOns += trial.switchOns;
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 420), numRuns: runs, endOnFailure: true });
    assert.ok(switchOns > 5 * runs, `only ${switchOns} outputs went on`);
  });
});
