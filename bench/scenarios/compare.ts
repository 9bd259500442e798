import { ours, PEERS, type Contender } from "../contenders";
import { PROTOCOLS, type Protocol } from "../plant";
import type { Row } from "../report";
import type { Options } from "../trial";

export type Scenario = (options: Options) => Promise<Row[]>;

/** One row of the table for each protocol, from the same measurement of this package and of the peer. */
export interface Figure<T> {
  readonly work: string;
  readonly only?: Protocol;
  show(result: T): string;
  target?(ours: T, peer: T | undefined, protocol: Protocol): Row["target"];
}

export function compare<T>(measure: (contender: Contender, options: Options) => Promise<T>, figures: readonly Figure<T>[]): Scenario {
  return async (options) => {
    const results: { protocol: Protocol; own: T; peer: T | undefined }[] = [];
    for (const protocol of PROTOCOLS) {
      const own = await measure(ours(protocol), options);
      results.push({ protocol, own, peer: options.peers ? await measure(PEERS[protocol], options) : undefined });
    }
    return figures.flatMap(({ work, only, show, target }) =>
      results.flatMap(({ protocol, own, peer }) => {
        if (only && only !== protocol) return [];
        return { work, protocol, ours: show(own), peer: peer && show(peer), target: target?.(own, peer, protocol) };
      }),
    );
  };
}
