import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SerialPort } from "serialport";
import { Settings } from "../../nodes/common/runtime/settings";
import { busSettings } from "../../nodes/bus/settings";
import { transportFor } from "../../nodes/bus/transport";
import { LatencyTimer, type LatencyOptions } from "../../src/transport/latency";
import { SerialTransport } from "../../src/transport/serial";
import { FakeClock } from "../support/fake-clock";
import { until } from "../support/nodes";
import { Driver } from "../support/rig";

const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;
const DEAF = { data: () => undefined, lost: () => undefined };

/** Plain files stand in for the devices, and all have the device number 0:0. */
describe("a USB adapter's latency", () => {
  const realOpen = SerialPort.binding.open;
  let root: string, clock: FakeClock, calls: unknown[], closes: number, onSet: () => unknown, unplug: () => void;
  const at = (path: string) => (mkdirSync(dirname(join(root, path)), { recursive: true }), join(root, path));
  const timerFile = (name = "ttyUSB0") => at(`sys/bus/usb-serial/devices/${name}/latency_timer`);
  const setTimer = (ms: number | string, name?: string) => writeFileSync(timerFile(name), `${ms}\n`);
  const transport = (path: string, options: Partial<LatencyOptions> = {}) =>
    new SerialTransport(at(path), LINE, "a", clock, { lower: true, platform: "linux", sysfs: at("sys"), ...options });

  async function highAfterOpening(path: string, options?: Partial<LatencyOptions>) {
    const connection = await transport(path, options).open(DEAF);
    const high = connection.highLatency!();
    await connection.close();
    return high;
  }

  beforeEach(() => {
    [root, clock, calls, closes] = [mkdtempSync(join(tmpdir(), "dcon-latency-")), new FakeClock(), [], 0];
    for (const name of ["ttyUSB0", "ttyAMA0"]) writeFileSync(at(`dev/${name}`), "");
    setTimer(16);
    onSet = () => setTimer(1);
    const port = {
      read: () => new Promise((_, reject) => (unplug = () => reject(new Error("unplugged")))),
      set: async (flags: unknown) => (calls.push(flags), onSet()),
      close: async () => void closes++,
    };
    SerialPort.binding.open = (async () => port) as never;
  });
  afterEach(() => {
    SerialPort.binding.open = realOpen;
    rmSync(root, { recursive: true });
  });

  it("is lowered through a by-id name, with RTS and DTR left raised and no break", async () => {
    symlinkSync("../../ttyUSB0", at("dev/serial/by-id/usb-FTDI"));
    assert.equal(await highAfterOpening("dev/serial/by-id/usb-FTDI"), undefined);
    assert.deepEqual(calls, [{ lowLatency: true, rts: true, dtr: true, brk: false }]);
  });

  it("is left alone on a board's UART, off Linux, and where it is low or unreadable", async () => {
    assert.equal(await highAfterOpening("dev/ttyAMA0"), undefined);
    assert.equal(await highAfterOpening("dev/ttyUSB0", { platform: "darwin" }), undefined);
    for (const content of [1, 0, "", "unknown"]) {
      setTimer(content);
      assert.equal(await highAfterOpening("dev/ttyUSB0"), undefined);
    }
    assert.deepEqual(calls, []);
  });

  it("is left alone on a board's UART that a container knows as ttyUSB0", async () => {
    symlinkSync("../../devices/platform/serial/tty/ttyAMA0", at("sys/dev/char/0:0"));
    assert.equal(await highAfterOpening("dev/ttyUSB0"), undefined);
    assert.deepEqual(calls, []);
  });

  it("is that of the adapter itself, where a container knows it by another's name", async () => {
    symlinkSync("../../devices/usb1/ttyUSB3/tty/ttyUSB3", at("sys/dev/char/0:0"));
    setTimer(8, "ttyUSB3");
    assert.deepEqual(await highAfterOpening("dev/ttyUSB0"), { ms: 8, file: timerFile("ttyUSB3"), lowLatency: true });
  });

  it("is only told with lowLatency off", async () => {
    assert.deepEqual(await highAfterOpening("dev/ttyUSB0", { lower: false }), { ms: 16, file: timerFile(), lowLatency: false });
    assert.deepEqual(calls, []);
  });

  for (const [how, failure] of Object.entries({ silently: () => undefined, "with an error": () => Promise.reject(new Error("no")) })) {
    it(`is told, until the user lowers it, if the binding fails ${how}`, async () => {
      onSet = failure;
      const connection = await transport("dev/ttyUSB0").open(DEAF);
      assert.deepEqual(connection.highLatency!(), { ms: 16, file: timerFile(), lowLatency: true });
      setTimer(1);
      assert.equal(connection.highLatency!(), undefined);
      await connection.close();
    });
  }

  it("holds up neither the open nor the close if the binding hangs, but keeps the descriptor until it returns", async () => {
    let finish!: () => void;
    onSet = () => new Promise<void>((resolve) => (finish = resolve));
    const opening = transport("dev/ttyUSB0").open(DEAF);
    await until(() => calls.length > 0);
    const connection = await clock.until(opening, 500);
    await clock.until(connection.close(), 500);
    assert.equal(closes, 0);
    finish();
    await clock.advance(0);
    assert.equal(closes, 1);
  });

  it("is lowered again when the adapter comes back under another name", async () => {
    symlinkSync("ttyUSB0", at("dev/adapter"));
    const { bus } = new Driver(clock, transport("dev/adapter"));
    await until(() => bus.link.kind === "up");
    unplug();
    await until(() => closes === 1);
    rmSync(at("dev/adapter"));
    writeFileSync(at("dev/ttyUSB1"), "");
    symlinkSync("ttyUSB1", at("dev/adapter"));
    setTimer(16, "ttyUSB1");
    await clock.advance(1000);
    await until(() => bus.link.kind === "up");
    assert.equal(calls.length, 2);
    await bus.close();
  });

  it("is lowered for a bus that was saved without the field, and not for one that has it off", async () => {
    const { of } = LatencyTimer;
    LatencyTimer.of = (device, options) => of(device, { ...options, platform: "linux", sysfs: at("sys") });
    const callsWith = async (saved: object) => {
      const settings = new Settings({ path: at("dev/ttyUSB0"), ...saved }, () => undefined);
      await (await transportFor(settings, busSettings(settings), "a", assert.fail).open(DEAF)).close();
      return calls.splice(0).length;
    };
    try {
      assert.deepEqual([await callsWith({ lowLatency: false }), await callsWith({ lowLatency: "false" }), await callsWith({})], [0, 0, 1]);
    } finally {
      LatencyTimer.of = of;
    }
  });
});
