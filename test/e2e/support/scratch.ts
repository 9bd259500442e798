import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { run } from "./child";

export const ROOT = resolve(__dirname, "../../..");

/** The environment of a user's shell: `npm run` points its own variables at this checkout. */
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name)),
);

/** A folder outside the checkout, for as long as the present `describe` runs. Gives paths inside it. */
export function useScratch(): (...parts: string[]) => string {
  let folder = "";
  before(() => void (folder = mkdtempSync(join(tmpdir(), "dcon-e2e-"))));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}

/** What a fresh clone would hold if all were committed. */
export async function copyTree(target: string): Promise<void> {
  const listed = await run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT });
  for (const path of listed.split("\0")) if (path && existsSync(join(ROOT, path))) cpSync(join(ROOT, path), join(target, path));
}
