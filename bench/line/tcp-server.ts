import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { registerOf } from "../plant";
import type { Meter } from "./meter";

const REQUEST_BYTES = 12;
const READ_HOLDING = 3;

function replyTo(request: Buffer): Buffer {
  const [unit, start, count] = [request.readUInt8(6), request.readUInt16BE(8), request.readUInt16BE(10)];
  if (request[7] !== READ_HOLDING) throw new Error(`The server only reads holding registers, and got ${request.toString("hex")}`);
  const reply = Buffer.alloc(9 + 2 * count);
  request.copy(reply, 0, 0, 8);
  reply.writeUInt16BE(reply.length - 6, 4);
  reply.writeUInt8(2 * count, 8);
  for (let index = 0; index < count; index++) reply.writeUInt16BE(registerOf(unit, start + index), 9 + 2 * index);
  return reply;
}

/** A Modbus TCP server on loopback that answers at once, and shares no code with a contender. Gives its port. */
export async function serveTcp(meter: Meter): Promise<number> {
  const server = createServer({ noDelay: true }, (socket) => {
    let buffer = Buffer.alloc(0);
    socket.on("error", () => undefined);
    socket.on("data", (chunk) => {
      for (buffer = Buffer.concat([buffer, chunk]); buffer.length >= REQUEST_BYTES; buffer = buffer.subarray(REQUEST_BYTES)) {
        socket.write(replyTo(buffer));
        meter.countExchange();
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}
