import assert from "node:assert/strict";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { SerialPort } from "serialport";
import { SerialTransport } from "../../src/transport/serial";
import { TcpTransport } from "../../src/transport/tcp";
import { FakeClock } from "../support/fake-clock";
import { until } from "../support/nodes";

const DEAF = { data: () => undefined, lost: () => undefined };
const openSockets = () => process.getActiveResourcesInfo().filter((kind) => kind === "TCPSocketWrap").length;

describe("closing", () => {
  it("a socket settles and frees it, in the turn in which the gateway's FIN was read", async () => {
    const server = createServer().listen(0, "127.0.0.1").unref();
    await once(server, "listening");
    const transport = new TcpTransport("127.0.0.1", (server.address() as AddressInfo).port, "a");
    const before = openSockets();
    for (let ticks = 0; ticks < 6; ticks++) {
      let socket!: Socket;
      const spy = (message: unknown) => (socket = (message as { socket: Socket }).socket);
      subscribe("net.client.socket", spy);
      const [connection, [peer]] = await Promise.all([transport.open(DEAF), once(server, "connection")]);
      unsubscribe("net.client.socket", spy);
      peer.on("error", () => undefined).end();
      await once(socket, "end");
      for (let tick = 0; tick < ticks; tick++) await new Promise((resolve) => process.nextTick(resolve));
      await connection.close();
      peer.destroy();
    }
    server.close();
    await until(() => openSockets() <= before);
    assert.ok(openSockets() <= before);
  });

  it("a serial port settles though its driver never does, and the device can be opened again", async () => {
    const { open } = SerialPort.binding;
    const never = () => new Promise(() => undefined);
    let closes = 0;
    SerialPort.binding.open = async () => ({ read: never, close: () => (closes++, never()) });
    try {
      const clock = new FakeClock();
      for (const bus of ["a", "b"]) {
        const connection = await new SerialTransport("COM3", { baudRate: 9600, parity: "none", stopBits: 1 }, bus, clock).open(DEAF);
        await clock.until(connection.close(), 500);
      }
      assert.deepEqual([closes, clock.pending], [2, 0]);
    } finally {
      SerialPort.binding.open = open;
    }
  });
});
