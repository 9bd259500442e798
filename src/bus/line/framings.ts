import type { Framing, FramingHost } from "./framing";
import { LenientFraming } from "./lenient-framing";
import { SerialFraming } from "./serial-framing";
import { ASCII, RTU } from "./spelling";
import { TcpFraming } from "./tcp-framing";

/** The framing that the bus's settings call for. */
export function framingFor(host: FramingHost): Framing {
  const { medium, lenient, modbusFraming } = host.settings;
  if (!medium.numbersReplies) return new SerialFraming(host, modbusFraming === "ascii" ? ASCII : RTU);
  return lenient ? new LenientFraming(host) : new TcpFraming(host);
}
