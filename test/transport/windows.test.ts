import assert from "node:assert/strict";
import { SerialPort } from "serialport";
import { readDigital } from "../../src/features/digital/read";
import { SerialTransport } from "../../src/transport/serial";
import { FakeClock } from "../support/fake-clock";
import { until } from "../support/nodes";
import { Driver } from "../support/rig";

const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;
const DEAF = { data: () => undefined, lost: () => undefined };

/** What the binding finishes outside any callback is heard of only after the program's next timer. */
class ScopelessClock extends FakeClock {
  timersRun = 0;
  private readonly finished: (() => void)[] = [];

  after(delayMs: number, callback: () => void) {
    return super.after(delayMs, () => {
      this.timersRun++;
      callback();
      for (const resume of this.finished.splice(0)) resume();
    });
  }

  finishOutside(delayMs: number, resume: () => void) {
    super.after(delayMs, () => this.finished.push(resume));
  }
}

/** A port with no descriptor. The module behind it is a 7060, whose replies come in two parts. */
function windowsPort(clock: ScopelessClock) {
  const replies: Record<string, string> = { "$012\r": "!01400600\r", "@01\r": ">0F00\r" };
  let arrived = "";
  let wake: () => void = () => undefined;
  const say = (text: string, afterMs: number) => clock.finishOutside(afterMs, () => ((arrived += text), wake()));
  return {
    say,
    async read(buffer: Buffer) {
      while (arrived === "") await new Promise<void>((resolve) => (wake = resolve));
      const bytesRead = buffer.write(arrived, "latin1");
      arrived = "";
      return { buffer, bytesRead };
    },
    write(bytes: Buffer) {
      say(replies[String(bytes)].slice(0, 1), 6);
      say(replies[String(bytes)].slice(1), 12);
      return new Promise<void>((resolve) => clock.finishOutside(4, resolve));
    },
    close: async () => undefined,
  };
}

describe("a serial port on Windows", () => {
  const { open } = SerialPort.binding;
  const platform = Object.getOwnPropertyDescriptor(process, "platform")!;
  afterEach(() => {
    SerialPort.binding.open = open;
    Object.defineProperty(process, "platform", platform);
  });

  it("gives each reply as it comes, though serialport calls back outside any callback scope", async () => {
    const clock = new ScopelessClock();
    SerialPort.binding.open = async () => windowsPort(clock);
    const driver = new Driver(clock, new SerialTransport("COM3", LINE, "a", clock));
    await until(() => driver.bus.link.kind === "up");
    try {
      await driver.run(readDigital(driver.module(1, "7060")));
      const startedAt = clock.now();
      for (let count = 0; count < 50; count++) {
        const { value } = await driver.run(readDigital(driver.module(1, "7060")));
        assert.deepEqual(value.outputs, [true, true, true, true]);
      }
      assert.ok(clock.now() - startedAt < 50 * 20, `${clock.now() - startedAt} ms`);
    } finally {
      await Promise.all([driver.network.close(), clock.advance(100)]);
    }
  });

  it("hears an unasked report on an idle line, wakes seldom there, and not at all once closed", async () => {
    const clock = new ScopelessClock();
    const port = windowsPort(clock);
    SerialPort.binding.open = async () => port;
    const heardAt: number[] = [];
    const connection = await new SerialTransport("COM4", LINE, "a", clock).open({ ...DEAF, data: () => heardAt.push(clock.now()) });
    port.say("!01000F00\r", 5001);
    await clock.advance(10_000);
    await connection.close();
    assert.deepEqual([heardAt, clock.timersRun, clock.pending], [[5020], 500, 0]);
  });

  for (const [system, message, advice] of [
    ["win32", "Opening COM3: Access denied", /^Cannot open COM3: Access denied\. Another program or serial node is using the port$/],
    ["win32", "Opening COM3: File not found", /^Cannot open COM3: File not found\. Check that the adapter is plugged in/],
    ["darwin", "Error: Permission denied, cannot open COM3", /Permission denied\. Give the user or container .* access/],
    ["linux", "Error: Operation not permitted, cannot open COM3", /not permitted\. Give the user or container .* access/],
  ] as const) {
    it(`or elsewhere gets advice for its system: ${system} says "${message}"`, async () => {
      Object.defineProperty(process, "platform", { value: system });
      SerialPort.binding.open = () => Promise.reject(new Error(message));
      await assert.rejects(new SerialTransport("COM3", LINE, "a").open(DEAF), { code: "NOT_CONNECTED", message: advice });
    });
  }
});
