import type { Clock, Timer } from "../../src/clock";
import { MODBUS_TCP } from "../../src/protocol/medium";
import type { ConnectionEvents, Transport } from "../../src/transport/transport";
import { Rig } from "./rig";
import { bytesOf, rtu, textOf } from "./scripted-line";
import { mbap } from "./tcp-server";

const WAIT_MS = 200;

/** A Modbus TCP gateway: it puts one request at a time on its serial line, and gives up on a unit after 200 ms. */
async function connect(line: Transport, clock: Clock, reportsSilence: boolean, events: ConnectionEvents) {
  const waiting: Buffer[] = [];
  let heard = Buffer.alloc(0);
  let timer: Timer | undefined;
  const finish = (reply?: string) => {
    timer?.cancel();
    timer = undefined;
    const request = waiting.shift()!;
    if (reply) events.data(mbap(request.readUInt16BE(0), reply));
    next();
  };
  const serial = await line.open({
    lost: () => undefined,
    data(chunk) {
      heard = Buffer.concat([heard, chunk]);
      const message = textOf(heard.subarray(0, -2));
      if (timer && heard.length >= 5 && rtu(message) === textOf(heard)) finish(message);
    },
  });
  const next = () => {
    const [request] = waiting;
    if (!request || timer) return;
    timer = clock.after(4, () => {
      heard = Buffer.alloc(0);
      serial.write(bytesOf(rtu(textOf(request.subarray(6)))));
      timer = clock.after(WAIT_MS, () => finish(reportsSilence ? textOf(Buffer.of(request[6], request[7] | 0x80, 11)) : undefined));
    });
  };
  return { write: (bytes: Buffer) => (waiting.push(bytes), next()), close: () => (timer?.cancel(), serial.close()) };
}

/** The driver on Modbus TCP, with simulated modules behind a gateway that `reportsSilence` with exception 11, or says nothing. */
export function gatewayRig(modules: Record<number, string>, reportsSilence: boolean): Rig {
  const open = async (events: ConnectionEvents) => connect(rig.line, rig.clock, reportsSilence, events);
  const rig: Rig = new Rig(modules, { medium: MODBUS_TCP }, { name: "gateway", failsSilently: true, open });
  return rig;
}
