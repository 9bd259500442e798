import { LIMITS } from "../limits";

const ROOM_FOR_NUMBER = 10;

/**
 * Gives each name as it is the first time, and after that with a number: `Power (2)`.
 * A numbered name is none of those that are `taken`, nor of those still `coming`.
 */
export function uniqueNames(taken: Iterable<string>, coming: Iterable<string>): (name: string) => string {
  const given = new Set(taken);
  const reserved = new Set(coming);
  const lastNumbers = new Map<string, number>();
  return (name) => {
    let [unique, number] = [name, lastNumbers.get(name) ?? 1];
    while (given.has(unique) || (unique !== name && reserved.has(unique))) {
      unique = `${name.slice(0, LIMITS.characters - ROOM_FOR_NUMBER)} (${++number})`;
    }
    lastNumbers.set(name, number);
    given.add(unique);
    return unique;
  };
}
