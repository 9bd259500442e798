import { execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { nodeOfVersion } from "../test/e2e/support/node-version";

export const SCRATCH = resolve(__dirname, "../.scratch/bench");
export const PROBE_DIR = join(SCRATCH, "probe");

/** The Modbus peer needs Node 22, so every contender runs on it. */
export const hostNode = (): Promise<string> => nodeOfVersion(22);

export const VERSIONS = { "node-red-node-serialport": "2.0.3", "node-red-contrib-modbus": "5.60.2" } as const;
/** The Modbus peer depends on a fork of this, which is not on npm. */
export const MODBUS_SERIAL = "modbus-serial@8.0.25";

export const installed = (name: keyof typeof VERSIONS): string => join(SCRATCH, "node_modules", name);

function install(): void {
  const overrides = { "@openp4nr/modbus-serial": `npm:${MODBUS_SERIAL}` };
  const manifest = JSON.stringify({ private: true, dependencies: VERSIONS, overrides });
  const stamp = join(SCRATCH, "installed.json");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === manifest) return;
  console.error("Installing the peers into .scratch/bench...");
  writeFileSync(join(SCRATCH, "package.json"), manifest);
  execSync("npm install --prefix . --no-audit --no-fund --loglevel=error", { cwd: SCRATCH, stdio: ["ignore", 2, 2], timeout: 300_000 });
  writeFileSync(stamp, manifest);
}

export function prepareScratch(): void {
  mkdirSync(PROBE_DIR, { recursive: true });
  install();
  buildSync({ entryPoints: [join(__dirname, "probe/main.ts")], outfile: join(PROBE_DIR, "probe.js"), bundle: true, platform: "node" });
  // Node-RED loads no node that lacks its editor file.
  writeFileSync(join(PROBE_DIR, "probe.html"), "");
}
