import type { Got, Handle } from "../../modules/handle";
import { input, parseInteger, parseList, type Field } from "../../values";
import { channelMask, type Channel } from "../channels";
import { checkCounters, countOf, notCountingError, readCounts } from "./counter";
import { Tallies } from "./tallies";
import type { Count, Tally } from "./tally";

const PAYLOAD = input("msg.payload");

const parseTotal = (value: unknown, field: Field): number => parseInteger(value, field, 0, Number.MAX_SAFE_INTEGER);

/** One total for each channel that was asked for. In an array, `null` leaves a channel's total as it is. */
function parseTotals(payload: unknown, { index }: Channel, length?: number): (number | null)[] {
  if (index !== "all") return [parseTotal(payload, PAYLOAD)];
  return parseList(payload, PAYLOAD, (value, field) => (value === null ? null : parseTotal(value, field)), length);
}

/**
 * Reads the counts, and has the totals go on from the payload's numbers. The module is not changed. Gives that reading, with
 * the new totals. `whose` is `all` to set them for every node on the module.
 */
export async function setTotals(
  handle: Handle,
  channel: Channel,
  payload: unknown,
  tally: Tally,
  whose: "own" | "all",
): Promise<Got<Count[]>> {
  const { module } = handle;
  // The payload is checked first without its length, which needs the model, so that a bad one sends nothing at all.
  parseTotals(payload, channel);
  return handle.run("read", (model) => {
    const channels = checkCounters(module, model, channel);
    const wanted = parseTotals(payload, channel, channels.length);
    return async (turn) => {
      const { counts, inHertz } = await readCounts(turn, channelMask(channel));
      if (inHertz) throw notCountingError(module, model);
      handle.requireCaller();
      const readings = channels.map((each, index) => ({ channel: each, total: wanted[index] ?? null, ...countOf(counts, each) }));
      const totals = readings.flatMap(({ total, ...reading }) => (total === null ? [] : [{ ...reading, total }]));
      (whose === "all" ? module.part(Tallies) : tally).setTotals(totals);
      return readings.map((reading) => tally.report(reading.channel, reading.count, reading.at));
    };
  });
}
