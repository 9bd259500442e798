import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { run } from "./child";
import { USER_ENV } from "./scratch";

export function npm(args: string[], cwd: string, node = process.execPath): Promise<string> {
  const env = { ...USER_ENV, PATH: dirname(node) + delimiter + process.env.PATH };
  // Installing and building would take both cores from the tests that run beside this one, some of which measure time.
  return run("nice", ["npm", ...args, "--no-audit", "--no-fund", "--no-update-notifier", "--prefer-offline"], { cwd, env });
}

export async function installInto(folder: string, args: string[], node?: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true }));
  await npm(["install", ...args], folder, node);
}
