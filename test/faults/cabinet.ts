import type { Timer } from "../../src/clock";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import { operateWatchdog, Watchdog } from "../../src/features/watchdog/watchdog";
import { channel, type Rig } from "../support/rig";

export const POLL_MS = 200;
const TRIP_MS = 5000;

/** How a request ended: `done`, or its error's code. */
export const endOf = (request: Promise<unknown>): Promise<string> =>
  request.then(
    () => "done",
    (error) => error.code,
  );

/** Calls `act` now and then every `intervalMs`, with the count so far, until the returned function is called. */
export function repeat(rig: Rig, intervalMs: number, act: (count: number) => unknown) {
  let timer: Timer;
  const tick = (count: number) => {
    timer = rig.clock.after(intervalMs, () => tick(count + 1));
    act(count);
  };
  tick(0);
  return () => timer.cancel();
}

/** A flow on a healthy module: polled every 200 ms and written once a second, with a 5 s watchdog on `watched`, if any. */
export class HealthyFlow {
  /** When each poll gave a value. */
  readonly polls: number[] = [];
  /** From each write's message until its output moved. */
  readonly waits: { at: number; ms: number }[] = [];
  readonly errors: string[] = [];
  private asked: number[] = [];
  private on = false;
  private stops: (() => unknown)[] = [];

  constructor(
    private readonly rig: Rig,
    private readonly address: number,
    private readonly model: string,
    private readonly watched: number | null = address,
  ) {
    let shown = false;
    rig.line.observe((event) => {
      if (event.kind !== "outputs" || event.module.address !== address || event.outputs[0] === shown) return;
      shown = event.outputs[0];
      const at = this.asked.shift()!;
      this.waits.push({ at, ms: event.atMs - at });
    });
    this.start();
  }

  start() {
    const { rig, address, model } = this;
    const owner = { closed: false };
    const note = async (request: Promise<unknown>) => {
      const end = await endOf(request);
      if (end !== "done" && !owner.closed) this.errors.push(end);
    };
    const watch = (watched: number) => {
      const keeper = { tripAfterMs: TRIP_MS, heartbeat: false, autoReset: false, tripped: () => undefined };
      const watchdog = rig.module(watched).module.part(Watchdog);
      watchdog.keep(keeper, rig.network.feeder);
      const status = () => note(operateWatchdog(rig.module(watched, undefined, "poll", owner), "watch", TRIP_MS));
      return [rig.bus.poll(1000, status), () => watchdog.release(keeper)];
    };
    const poll = () => readDigital(rig.module(address, model, "poll", owner)).then(() => this.polls.push(rig.clock.now()));
    const write = () => {
      this.asked.push(rig.clock.now());
      void note(writeDigital(rig.module(address, model, "message", owner), channel(0), (this.on = !this.on)));
    };
    this.stops = [
      rig.bus.poll(POLL_MS, () => note(poll())),
      ...(this.watched === null ? [] : watch(this.watched)),
      // Not quite a second, so that it meets the other work at every phase.
      repeat(rig, 1013, write),
      () => rig.bus.dismiss(owner),
    ];
  }

  async stop() {
    await this.rig.run(Promise.all(this.stops.splice(0).map((stop) => stop())));
    this.asked = [];
    this.on = this.rig.sim(this.address).outputs[0];
  }

  figuresSince(at: number) {
    const waits = this.waits.filter((wait) => wait.at >= at).map(({ ms }) => ms);
    const share = this.polls.filter((time) => time >= at).length / ((this.rig.clock.now() - at) / POLL_MS);
    return { share, writes: waits.length, longestWaitMs: Math.max(...waits) };
  }
}
