import assert from "node:assert/strict";
import { SerialPort } from "serialport";
import { Link } from "../../src/bus/line/link";
import { SerialTransport } from "../../src/transport/serial";
import type { Transport } from "../../src/transport/transport";
import { FakeClock } from "../support/fake-clock";
import { SerialEnd } from "../support/far-ends";

const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;

describe("a port that cannot be opened", () => {
  let far: SerialEnd;
  let link: Link;
  let clock: FakeClock;
  /** The second of each try. */
  let tries: number[];

  beforeEach(async () => {
    await (far = new SerialEnd()).plugIn();
    const serial = new SerialTransport(far.config.path, LINE, "pumps");
    let opening = false;
    const open: Transport["open"] = (events) => {
      tries.push(clock.now() / 1000);
      opening = true;
      return serial.open(events).finally(() => (opening = false));
    };
    tries = [];
    clock = new FakeClock();
    clock.busy = () => opening;
    link = new Link({ name: serial.name, failsSilently: false, open }, clock, { data: () => undefined, changed: () => undefined });
  });
  afterEach(async () => {
    await link.stop();
    await far.dispose();
  });

  it("is tried ever less often while another program holds it, and opened when that lets go", async () => {
    const other = await SerialPort.binding.open({ path: far.device, baudRate: 9600 });
    link.start();
    await clock.advance(200_000);
    await other.close();
    assert.deepEqual(tries, [0, 1, 3, 7, 15, 31, 63, 123, 183]);
    assert.match(link.state.kind === "down" ? link.state.error.message : "", /Another program/);
    await clock.advance(60_000);
    assert.equal(link.state.kind, "up");
  });

  it("is tried every second while it is missing, even if it was held before", async () => {
    const other = await SerialPort.binding.open({ path: far.device, baudRate: 9600 });
    link.start();
    await clock.advance(5000);
    await other.close();
    far.unplug();
    await clock.advance(5000);
    assert.deepEqual(tries, [0, 1, 3, 7, 8, 9, 10]);
  });

  it("is tried every second while another bus of ours has it", async () => {
    const other = await new SerialTransport(far.device, LINE, "valves").open({ data: () => undefined, lost: () => undefined });
    link.start();
    await clock.advance(4000);
    await other.close();
    await clock.advance(1000);
    assert.deepEqual([tries, link.state.kind], [[0, 1, 2, 3, 4, 5], "up"]);
  });
});
