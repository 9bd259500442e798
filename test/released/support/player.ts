import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Action, Message, Step } from "./fixtures";
import { breaches, fits } from "./matcher";
import type { Event, Stage } from "./stage";

const LIMIT_MS = 10_000;
const LOOK_MS = 2;
const REPEAT_MS = 25;

async function repeat<T>(attempt: () => T | Promise<T>, isDone: (result: T) => boolean, pauseMs: number): Promise<T> {
  for (const deadline = Date.now() + LIMIT_MS; ; await sleep(pauseMs)) {
    const result = await attempt();
    if (isDone(result)) return result;
    if (Date.now() > deadline) throw new Error(`Waited in vain, and last saw ${JSON.stringify(result)?.slice(0, 2000)}`);
  }
}

/** Carries out the steps of one scenario, for the recorder and for the tests alike. */
export class Player {
  private epoch = "";

  constructor(private readonly stage: Stage) {}

  /** Gives what came of the action. */
  async perform(action: Action): Promise<unknown> {
    const { stage } = this;
    if ("restart" in action) return stage.restart(action.restart);
    if ("post" in action) return stage.post(action.post, Array(action.times).fill(action.msg));
    const isDone = (result: unknown) => fits(action.until ?? {}, result);
    if ("send" in action) return repeat(() => this.send(action.send, action.msg), isDone, REPEAT_MS);
    if ("request" in action) return repeat(() => this.request(action), isDone, REPEAT_MS);

    const candidates = () => {
      const all = stage.events.filter(({ kind, node }) => kind === action.watch && node === action.from).map(({ msg }) => msg);
      return action.watch === "status" ? all.slice(-1) : all;
    };
    const found = (await repeat(candidates, (all) => all.some(isDone), LOOK_MS)).find(isDone);
    if (action.watch !== "status") this.take(({ msg }) => msg === found);
    return found;
  }

  private take(test: (event: Event) => boolean): Event[] {
    const taken = this.stage.events.filter(test);
    this.stage.events = this.stage.events.filter((event) => !taken.includes(event));
    return taken;
  }

  private async send(id: string, msg: Message) {
    const _msgid = randomUUID();
    const isOurs = (event: Event) => event.msg?._msgid === _msgid;
    await this.stage.post(id, [{ ...msg, _msgid }]);
    await repeat(
      () => this.stage.events.filter(isOurs),
      (events) => events.some(({ kind }) => kind !== "output"),
      LOOK_MS,
    );
    const events = this.take(isOurs);
    const messages = (wanted: Event["kind"]) => events.filter(({ kind }) => kind === wanted).map((event) => event.msg);
    return { outputs: messages("output"), error: messages("error")[0] ?? null };
  }

  private async request({ request, body, as = "admin" }: Extract<Action, { request: string }>) {
    const [method, path] = request.replace("{epoch}", this.epoch).split(" ");
    const answer = await this.stage.request(method, path, body, as);
    this.epoch = (answer.body as { value?: { epoch?: string } })?.value?.epoch ?? this.epoch;
    return answer;
  }
}

export function failureOf(action: Action, index: number, cause: unknown): Error {
  return new Error(`Step ${index + 1}, ${JSON.stringify(action)}: ${(cause as Error).message}`, { cause });
}

/** Fails at the first step that no longer gives what was recorded. */
export async function replay(stage: Stage, steps: Step[]): Promise<void> {
  const player = new Player(stage);
  for (const [index, { gives, ...action }] of steps.entries()) {
    try {
      const actual = await player.perform(action);
      const found = breaches(gives, actual);
      assert.ok(found.length === 0, `${found.join("\n")}\nin ${JSON.stringify(actual)}`);
    } catch (error) {
      throw failureOf(action, index, error);
    }
  }
}
