import { isLoopback, LOOPBACK, parseListenHost, parseRanges, type AddressRange } from "../../src/server/tcp/addresses";
import { defaultsTo, harmlessDefault, integer, oneOf, rule } from "../common/fields/rule";

export const TRANSPORT = oneOf("transport", ["modbus-tcp", "serial"]);
export const HOST = rule("host", parseListenHost, "listenHost", harmlessDefault(LOOPBACK));
/** Modbus has port 502, which most systems keep for their administrator. */
export const PORT = integer("port", 1, 65535, defaultsTo(5020));
/** No list lets every client of the loopback address in, so an empty variable is refused. */
export const ALLOW = rule("allow", parseRanges, "ranges", defaultsTo(""));

/** A port that other machines can reach must say which of them may. */
export const lacksAllowList = (host: string, allow: readonly AddressRange[]): boolean => allow.length === 0 && !isLoopback(host);
