import { systemClock } from "../../src/clock";
import { DconError } from "../../src/errors";
import type { MakePort } from "../../src/server/port";
import { RtuPort } from "../../src/server/rtu/rtu-port";
import { TcpPort } from "../../src/server/tcp/tcp-port";
import { t } from "../../src/text";
import { SerialTransport } from "../../src/transport/serial";
import { BAUD_RATE, ECHO, LOW_LATENCY, PARITY, PATH, STOP_BITS } from "../bus/fields";
import type { Fields } from "../common/fields/rule";
import { ALLOW, HOST, lacksAllowList, PORT, TRANSPORT } from "./fields";

function tcpPort(fields: Fields): MakePort {
  const settings = { host: fields.get(HOST), port: fields.get(PORT), allow: fields.get(ALLOW) };
  if (lacksAllowList(settings.host, settings.allow)) {
    const cause = t`allow is empty, but other machines can reach ${settings.host}, and Modbus has no passwords`;
    throw new DconError("BAD_CONFIG", t`${cause}. List the addresses of the clients`);
  }
  return (units, events) => new TcpPort(settings, units, systemClock, events);
}

function rtuPort(fields: Fields, name: string): MakePort {
  const line = { baudRate: fields.get(BAUD_RATE), parity: fields.get(PARITY), stopBits: fields.get(STOP_BITS) };
  const transport = new SerialTransport(fields.get(PATH), line, `dcon-server ${name}`, systemClock, { lower: fields.get(LOW_LATENCY) });
  const settings = { ...line, echo: fields.get(ECHO) };
  return (units, events) => new RtuPort(transport, settings, units, systemClock, events);
}

/** The dialog hides the fields of the other transport, so they are not read. */
export function portFor(fields: Fields, name: string): MakePort {
  return fields.get(TRANSPORT) === "serial" ? rtuPort(fields, name) : tcpPort(fields);
}
