import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { server as modbus } from "jsmodbus";

/** A Modbus TCP unit on loopback whose registers all hold the number of reads so far. So every value changes with every poll. */
export async function startChangingUnit(registers: number): Promise<{ port: number; reads(): number; stop(): void }> {
  const holding = Buffer.alloc(2 * registers);
  const listener = createServer({ noDelay: true }, (socket) => socket.on("error", () => undefined));
  let reads = 0;
  new modbus.TCP(listener, { holding }).on("preReadHoldingRegisters", () => {
    reads++;
    for (let register = 0; register < registers; register++) holding.writeUInt16BE(reads % 65536, 2 * register);
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  return { port: (listener.address() as AddressInfo).port, reads: () => reads, stop: () => void listener.close() };
}
