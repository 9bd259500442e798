import { randomUUID } from "node:crypto";
import type { Request, RequestHandler } from "express";
import type { NodeAPI } from "node-red";
import type { Owner } from "../src/bus";
import { DconError } from "../src/errors";
import type { Network } from "../src/network";
import type { SimulatedLine } from "../src/simulator";
import { excerpt, t, type Translations } from "../src/text";
import { checkSize, input, isRecord, keysOf } from "../src/values";
import { withDeviceNames } from "../nodes/bus/names";
import { findBus } from "../nodes/common/runtime/host";
import { translationsFor } from "../nodes/common/translations";
import type { Answer } from "./contract";
import { problemOf } from "./problem";

/** One request to one deployed bus. */
export interface Call {
  readonly RED: NodeAPI;
  readonly busId: string;
  readonly network: Network;
  readonly simulator: SimulatedLine | undefined;
  readonly params: Request["params"];
  readonly query: Request["query"];
  readonly body: Readonly<Record<string, unknown>>;
  readonly translations: Translations;
  /** Dismissed when the client goes. */
  readonly client: Owner;
}

const MOST_PENDING = 16;
/** Node-RED lets 5 MB through, and just to count the values in so much would hold up the flows. */
const MOST_BODY_BYTES = 1024 * 1024;

const runs = new WeakMap<Network, { readonly epoch: string; pending: number }>();

function runOf(network: Network): { readonly epoch: string; pending: number } {
  const run = runs.get(network) ?? { epoch: randomUUID(), pending: 0 };
  runs.set(network, run);
  return run;
}

export const epochOf = (network: Network): string => runOf(network).epoch;

async function answerOf<T>(work: () => T | Promise<T>, translations: Translations): Promise<Answer<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    return { error: problemOf(error, translations) };
  }
}

/** Has the port open for `work`, which may send frames. Editors get only a few places in the queue, so that flows keep theirs. */
export async function onTheLine<T>(network: Network, work: () => Promise<T>): Promise<T> {
  const run = runOf(network);
  if (run.pending >= MOST_PENDING) {
    throw new DconError("QUEUE_FULL", t`${MOST_PENDING} requests from the editor already wait for the line. Try again in a moment`);
  }
  run.pending++;
  const release = network.bus.hold();
  try {
    return await work();
  } finally {
    release();
    run.pending--;
  }
}

export function endpoint(RED: NodeAPI, handle: (call: Call) => unknown): RequestHandler {
  return (request, response, next) => {
    const { params, query } = request;
    const bus = findBus(RED, params.id);
    const language = translationsFor(query.lang);
    const translations = bus?.line.kind === "ready" ? withDeviceNames(language, bus.line.network.modules.devices) : language;
    const work = (): unknown => {
      if (!bus) throw new DconError("CLOSED", t`This bus is not running. Deploy it, or start the flows`);
      if (bus.line.kind === "broken") throw bus.line.error;
      const { network, simulator } = bus.line;
      if (Number(request.get("content-length")) > MOST_BODY_BYTES) throw new DconError("BAD_INPUT", t`The request is larger than 1 MB`);
      const body = isRecord(request.body) ? request.body : {};
      for (const key of keysOf(body, input("body"))) checkSize(body[key], input(excerpt(key)));
      const client: Owner = { closed: false, user: "panel" };
      response.once("close", () => response.writableEnded || network.bus.dismiss(client));
      return handle({ RED, busId: bus.id, network, simulator, params, query, body, translations, client });
    };
    answerOf(work, translations)
      .then((answer) => response.set("Cache-Control", "no-store").json(answer))
      .catch(next);
  };
}
