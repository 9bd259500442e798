import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./scratch";
import { until } from "./until";

const CACHE = join(ROOT, ".scratch");
const WAIT_LIMIT_MS = 900_000;

function isAbandoned(lock: string): boolean {
  try {
    process.kill(Number(readFileSync(lock, "utf8")), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** A link is made whole or not at all, so a lock always names its holder. */
function take(lock: string): boolean {
  const claim = `${lock}.${process.pid}`;
  if (isAbandoned(lock)) rmSync(lock, { force: true });
  writeFileSync(claim, String(process.pid));
  try {
    linkSync(claim, lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  } finally {
    rmSync(claim);
  }
}

/** A folder under `.scratch/` that `fill` has made once, however many test files ask at a time. Delete it to have it made again. */
export async function cached(name: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const folder = join(CACHE, name);
  const complete = join(folder, ".complete");
  const lock = `${folder}.lock`;
  if (existsSync(complete)) return folder;
  mkdirSync(CACHE, { recursive: true });
  await until(`another test to release ${lock}`, () => take(lock), WAIT_LIMIT_MS);
  try {
    if (existsSync(complete)) return folder;
    rmSync(folder, { recursive: true, force: true });
    await fill(folder);
    writeFileSync(complete, "");
    return folder;
  } finally {
    rmSync(lock, { force: true });
  }
}
