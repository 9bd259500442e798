import { channelCount, counterKind } from "../src/catalog/labels";
import { has } from "../src/catalog/lookup";
import type { Range } from "../src/catalog/ranges";
import type { Model } from "../src/catalog/types";
import { dialectOf } from "../src/dialects/capabilities";
import { choice, listOf } from "../src/dialects/parsers";
import { candidateRanges } from "../src/dialects/ranges";
import { hasCode } from "../src/errors";
import { readAnalog } from "../src/features/analog/read";
import { parseChannel } from "../src/features/channels";
import { readCounters } from "../src/features/counter/counter";
import { readDigital } from "../src/features/digital/read";
import { readStatus } from "../src/features/watchdog/watchdog";
import type { Handle } from "../src/modules/handle";
import { input } from "../src/values";
import type { Live, LiveParts } from "./contract";
import { problemOf, type Call } from "./endpoint";

interface Part<T> {
  suits(model: Model): boolean;
  read(handle: Handle, model: Model): Promise<T>;
}

const CHANNEL = input("channel");

/** A turn for each, so that a flow's write waits for one counter and not for sixteen. */
async function readCounts(handle: Handle, model: Model): Promise<number[]> {
  const counts: number[] = [];
  for (let channel = 0; channel < channelCount(model, counterKind(model)); channel++) {
    const { value } = await readCounters(handle, parseChannel(channel, CHANNEL));
    counts.push(...value.map((reading) => ("hertz" in reading ? reading.hertz : reading.count)));
  }
  return counts;
}

async function readOutputRange(handle: Handle, model: Model): Promise<Range> {
  const { value } = await handle.run("read", () => (turn) => turn.configuration(0));
  return candidateRanges(handle.module, model, value.type)[0];
}

const PARTS: { readonly [K in keyof LiveParts]: Part<LiveParts[K]> } = {
  digital: { suits: ({ digital }) => digital !== undefined, read: async (handle) => (await readDigital(handle)).value },
  analogIn: {
    suits: ({ analogIn }) => analogIn !== undefined,
    read: async (handle) => (await readAnalog(handle, parseChannel("all", CHANNEL))).value,
  },
  analogOut: { suits: ({ analogOut }) => analogOut !== undefined, read: readOutputRange },
  counters: { suits: (model) => dialectOf(model).counters !== undefined, read: readCounts },
  // Not the node's `status` operation, which may also arm or reset.
  watchdog: { suits: (model) => has(model, "watchdog"), read: async (handle) => (await handle.run("read", () => readStatus)).value },
};

const NAMES = Object.keys(PARTS) as (keyof LiveParts)[];

/** A part that fails does not hide the others, unless nothing has been heard of the module at all. */
export async function readLive(handle: Handle, { body, translations }: Call): Promise<Live> {
  const wanted = listOf(choice(NAMES))(body.parts ?? NAMES, input("parts"));
  const { model } = await handle.run("read", () => () => Promise.resolve());
  const parts: Record<string, unknown> = {};
  for (const name of NAMES.filter((each) => wanted.includes(each) && PARTS[each].suits(model))) {
    try {
      parts[name] = { value: await PARTS[name].read(handle, model) };
    } catch (error) {
      const silent = hasCode(error, "TIMEOUT") && Object.keys(parts).length === 0;
      if (silent || hasCode(error, "OFFLINE", "NOT_CONNECTED", "CLOSED")) throw error;
      parts[name] = { error: problemOf(error, translations) };
    }
  }
  return { model: model.title, parts };
}
