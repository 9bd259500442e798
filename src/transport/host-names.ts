import { isIPv6, SocketAddress } from "node:net";

/** Connecting to "any address" reaches this machine. */
const MEANT = new Map([
  ["0.0.0.0", "127.0.0.1"],
  ["::", "::1"],
]);

function shortestIPv6(host: string): string {
  const [address = "", ...zone] = host.split("%");
  const shortest = new SocketAddress({ address, family: "ipv6" }).address;
  return [shortest.replace(/^::ffff:(?=\d+\.)/, ""), ...zone].join("%");
}

/** One spelling for all those of a name or an address. */
export function canonicalHost(host: string): string {
  const plain = isIPv6(host) ? shortestIPv6(host) : host.toLowerCase().replace(/\.$/, "");
  return MEANT.get(plain) ?? plain;
}
