import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SerialPort } from "serialport";
import { SerialTransport } from "../../src/transport/serial";
import { pump } from "../../src/transport/serial-io";
import { listPorts } from "../../src/transport/serial-list";
import { SerialEnd } from "../support/far-ends";

const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;
const DEAF = { data: () => undefined, lost: () => undefined };

describe("the serial transport", () => {
  let far: SerialEnd;
  beforeEach(() => (far = new SerialEnd()).plugIn());
  afterEach(() => far.dispose());

  it("notices a hang-up with nothing to send, once, and gives its descriptor back", async () => {
    const reasons: string[] = [];
    let connection;
    await new Promise<void>((resolve) => {
      void new SerialTransport(far.config.path, LINE, "a")
        .open({ ...DEAF, lost: (reason) => (reasons.push(reason.render()), resolve()) })
        .then((opened) => {
          connection = opened;
          far.unplug();
        });
    });
    connection.write(Buffer.from("@01\r"));
    await connection.close();
    assert.equal(reasons.length, 1);
  });

  it("refuses a device that another bus has open under another name, and frees it on close", async () => {
    const first = await new SerialTransport(far.device, LINE, "cabinet").open(DEAF);
    const second = new SerialTransport(far.config.path, { ...LINE, baudRate: 1200 }, "pump");
    await assert.rejects(second.open(DEAF), { code: "BAD_CONFIG", message: /"cabinet"/ });
    assert.match(execFileSync("stty", ["-F", far.device], { encoding: "utf8" }), /speed 9600/);
    await first.close();
    await (await second.open(DEAF)).close();
    assert.equal(far.descriptors(), 0);
  });

  it("changes the speed of an open port", async () => {
    const connection = await new SerialTransport(far.device, LINE, "a").open(DEAF);
    await connection.setBaudRate!(38400);
    assert.match(execFileSync("stty", ["-F", far.device], { encoding: "utf8" }), /speed 38400/);
    await connection.close();
  });

  it("names the device and the dialout group when permission is denied", async () => {
    // Root may open anything, so the binding's own error is played back.
    const { open } = SerialPort.binding;
    SerialPort.binding.open = () => Promise.reject(new Error(`Error: Permission denied, cannot open ${far.device}`));
    try {
      await assert.rejects(new SerialTransport(far.device, LINE, "a").open(DEAF), {
        code: "NOT_CONNECTED",
        message: new RegExp(`${far.device}.*dialout`),
      });
    } finally {
      SerialPort.binding.open = open;
    }
  });

  it("moves bytes through the binding's own calls where there is no descriptor, as on Windows", async () => {
    const port = await SerialPort.binding.open({ path: far.device, baudRate: 9600 });
    const bare = { read: port.read.bind(port), write: port.write.bind(port) };
    await far.serve({
      open: async (events) => ({ write: (bytes) => events.data(Buffer.from(`got ${bytes}`)), close: async () => undefined }),
    });
    let io;
    const heard = await new Promise((resolve) => (io = pump(bare, { ...DEAF, data: resolve })).write(Buffer.from("@01\r")));
    io.stop();
    await port.close();
    assert.equal(String(heard), "got @01\r");
  });
});

describe("without serialport's binary or udevadm", () => {
  it("lists the ports from /dev, by-id names first", async () => {
    const dev = mkdtempSync(join(tmpdir(), "dcon-dev-"));
    mkdirSync(join(dev, "serial/by-id"), { recursive: true });
    for (const name of ["serial/by-id/usb-FTDI-if00", "ttyUSB0", "ttyAMA0", "tty1", "null"]) writeFileSync(join(dev, name), "");
    const ports = await listPorts(() => Promise.reject(new Error("spawn udevadm ENOENT")), dev);
    rmSync(dev, { recursive: true });
    assert.deepEqual(
      ports.map(({ path }) => path.slice(dev.length)),
      ["/serial/by-id/usb-FTDI-if00", "/ttyAMA0", "/ttyUSB0"],
    );
  });

  it("still loads the bus node, and fails only a serial open", () => {
    const script = `
      require("./nodes/bus/runtime.ts");
      const { SerialTransport } = require("./src/transport/serial.ts");
      new SerialTransport("/dev/null", {}, "a").open({}).catch((error) => console.log(error.code, error.message));`;
    const noBinary = `process.dlopen = () => { throw new Error("no binary"); };`;
    const output = execFileSync(process.execPath, ["-r", "tsx/cjs", "-e", noBinary + script], { encoding: "utf8" });
    assert.match(output, /^NOT_CONNECTED Cannot open \/dev\/null: no binary/);
  });
});
