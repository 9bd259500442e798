import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type AddressInfo, type Server } from "node:net";
import { until, useFlows, type Nodes } from "../support/nodes";
import { textOf } from "../support/scripted-line";
import { mbap } from "../support/tcp-server";

describe("the nodes on a Modbus TCP bus", () => {
  const start = useFlows();
  let server: Server;
  let requests: string[];
  let connections: number;
  let bus: Record<string, unknown>;

  /** Every register is 42, and a write is acknowledged. The first request to unit 99 gets something else. */
  beforeEach(async () => {
    [requests, connections] = [[], 0];
    server = createServer((socket) => {
      connections++;
      socket.on("error", () => undefined);
      socket.on("data", (bytes) => {
        const message = textOf(bytes.subarray(6));
        if (requests.push(message) === 1 && bytes[6] === 99) return void socket.write("HTTP/1.1 400 Bad Request\r\n");
        socket.write(mbap(bytes.readUInt16BE(0), bytes[7] === 3 ? `${message.slice(0, 5)} 02 00 2A` : message));
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    bus = { transport: "modbus-tcp", host: "127.0.0.1", port: (server.address() as AddressInfo).port, timeout: 5000 };
  });
  afterEach(() => void server.close());

  it("read and write unit 0, whatever the hidden serial settings are", async () => {
    const nodes = { word: { type: "modbus-register", address: 0 }, relay: { type: "dio-write", address: 0, model: "M7244", channel: 0 } };
    const flow = await start({}, nodes, { bus: { ...bus, baudRate: "fast", parity: "?" } });
    assert.equal(await flow.payload("word"), 42);
    await flow.ask("relay", { payload: true });
    assert.deepEqual(requests, ["00 03 00 00 00 01", "00 05 00 6C FF 00"]);
  });

  it("get their value on a new connection after bytes that are not Modbus TCP, and the log says why", async () => {
    const flow = await start({}, { word: { type: "modbus-register", address: 99 } }, { bus });
    const warnings: string[] = [];
    flow.node("bus").on("call:warn", ({ args }: { args: string[] }) => warnings.push(args[0]));
    assert.deepEqual([await flow.payload("word"), connections, warnings.length], [42, 2, 1]);
    assert.match(warnings[0], /not Modbus TCP, so the connection is replaced/);
  });

  it("take port 502 if none is given", async () => {
    const flow = await start({}, {}, { bus: { ...bus, port: "" } });
    assert.equal(flow.line.network.bus.lineName, "127.0.0.1:502");
  });

  it("refuse DCON at deploy, and open no connection for it", async () => {
    const nodes: Nodes = {
      auto: { type: "dio-write", address: 1, channel: 0 },
      chosen: { type: "analog-read", address: "msg", model: "7018" },
      sample: { type: "dio-read", operation: "sample" },
      command: { type: "command" },
      watchdog: { type: "watchdog", address: 1 },
      scan: { type: "scan", protocols: ["dcon", "modbus"] },
      listen: { type: "listen" },
    };
    const flow = await start({}, nodes, { bus });
    await until(() => Object.keys(nodes).every((id) => flow.status(id)?.fill === "red"));
    for (const id of Object.keys(nodes)) await flow.fails(id, { payload: true }, "BAD_CONFIG", /Modbus TCP bus does not carry/);
    assert.equal(connections, 0);
  });

  for (const transport of ["modbus-tcp", "tcp"]) {
    it(`refuse a second bus, by ${transport}, on the same endpoint`, async () => {
      const first = { type: "modbus-register", address: 1 };
      const flow = await start({}, { first, other: { ...bus, type: "bus", transport }, second: { ...first, bus: "other" } }, { bus });
      assert.equal(await flow.payload("first"), 42);
      await flow.fails("second", {}, "BAD_CONFIG", /same gateway/);
      assert.equal(connections, 1);
    });
  }
});
