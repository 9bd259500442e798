import { channelCount } from "../src/catalog/labels";
import { has } from "../src/catalog/lookup";
import type { Range } from "../src/catalog/ranges";
import type { Model } from "../src/catalog/types";
import { hasCode } from "../src/errors";
import { candidateRanges } from "../src/modules/analog/ranges";
import { readAnalog } from "../src/modules/analog/read";
import { parseChannel } from "../src/modules/channels";
import { readCounters } from "../src/modules/counter/counter";
import { readDigital } from "../src/modules/digital/read";
import type { Module } from "../src/modules/module";
import { choice, listOf } from "../src/modules/setup/parsers";
import { readStatus } from "../src/modules/watchdog/commands";
import { input } from "../src/values";
import type { Live, LiveParts } from "./contract";
import { problemOf, type Call } from "./endpoint";

interface Part<T> {
  suits(model: Model): boolean;
  read(module: Module, model: Model): Promise<T>;
}

const CHANNEL = input("channel");

/** A turn for each, so that a flow's write waits for one counter and not for sixteen. */
async function readCounts(module: Module, model: Model): Promise<number[]> {
  const counts: number[] = [];
  for (let channel = 0; channel < channelCount(model, "inputs"); channel++) {
    const { value } = await readCounters(module, parseChannel(channel, CHANNEL));
    counts.push(...value.map(({ count }) => count));
  }
  return counts;
}

async function readOutputRange(module: Module, model: Model): Promise<Range> {
  const { value } = await module.run("read", () => (session) => session.configuration(0));
  return candidateRanges(module.device, model, value.type)[0];
}

const PARTS: { readonly [K in keyof LiveParts]: Part<LiveParts[K]> } = {
  digital: { suits: ({ digital }) => digital !== undefined, read: async (module) => (await readDigital(module)).value },
  analogIn: {
    suits: ({ analogIn }) => analogIn !== undefined,
    read: async (module) => (await readAnalog(module, parseChannel("all", CHANNEL))).value,
  },
  analogOut: { suits: ({ analogOut }) => analogOut !== undefined, read: readOutputRange },
  counters: { suits: (model) => has(model, "counter") || has(model, "event-counter"), read: readCounts },
  // Not the node's `status` operation, which may also arm or reset.
  watchdog: { suits: (model) => has(model, "watchdog"), read: async (module) => (await module.run("read", () => readStatus)).value },
};

const NAMES = Object.keys(PARTS) as (keyof LiveParts)[];

/** A part that fails does not hide the others, unless nothing has been heard of the module at all. */
export async function readLive(module: Module, { body, translations }: Call): Promise<Live> {
  const wanted = listOf(choice(NAMES))(body.parts ?? NAMES, input("parts"));
  const { model } = await module.run("read", () => () => Promise.resolve());
  const parts: Record<string, unknown> = {};
  for (const name of NAMES.filter((each) => wanted.includes(each) && PARTS[each].suits(model))) {
    try {
      parts[name] = { value: await PARTS[name].read(module, model) };
    } catch (error) {
      const silent = hasCode(error, "TIMEOUT") && Object.keys(parts).length === 0;
      if (silent || hasCode(error, "OFFLINE", "NOT_CONNECTED", "CLOSED")) throw error;
      parts[name] = { error: problemOf(error, translations) };
    }
  }
  return { model: model.title, parts };
}
