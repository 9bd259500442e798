import { isIPv6, SocketAddress } from "node:net";

/** Connecting to "any address" reaches this machine. */
const LOOPBACK_FOR = new Map([
  ["0.0.0.0", "127.0.0.1"],
  ["::", "::1"],
]);

function shortestIPv6(host: string): string {
  const [address = "", ...zone] = host.split("%");
  const shortest = new SocketAddress({ address, family: "ipv6" }).address;
  return [shortest.replace(/^::ffff:(?=\d+\.)/, ""), ...zone].join("%");
}

/** Gives one spelling for all the ways to write a host name or an address, so that claims can be compared. */
export function canonicalHost(host: string): string {
  const plain = isIPv6(host) ? shortestIPv6(host) : host.toLowerCase().replace(/\.$/, "");
  return LOOPBACK_FOR.get(plain) ?? plain;
}
