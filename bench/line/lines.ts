import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { LineSpec } from "../plant";
import type { LineFigures } from "./meter";

const ANSWER_LIMIT_MS = 30_000;

export type Question = "figures" | "cut power";

export interface Lines {
  /** The pseudo-terminals or TCP ports, in the order of the specs. */
  readonly paths: readonly string[];
  /** Each line's figures since the last call. */
  take(): Promise<LineFigures[]>;
  /** Of the modules that are to die later. */
  cutPower(): Promise<unknown>;
}

/** Runs simulated lines in another process for as long as `use` takes. */
export async function withLines<T>(specs: readonly LineSpec[], use: (lines: Lines) => Promise<T>): Promise<T> {
  const child = fork(join(__dirname, "main.ts"), { execArgv: ["--import", "tsx"], serialization: "advanced" });
  const ask = async <Answer>(question: Question | readonly LineSpec[]): Promise<Answer> => {
    child.send(question);
    const [answer] = await once(child, "message", { signal: AbortSignal.timeout(ANSWER_LIMIT_MS) }).catch((cause: unknown) => {
      throw new Error("The lines' process does not answer", { cause });
    });
    return answer as Answer;
  };
  try {
    return await use({ paths: await ask(specs), take: () => ask("figures"), cutPower: () => ask("cut power") });
  } finally {
    child.kill();
  }
}
