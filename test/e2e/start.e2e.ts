import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { Child, freePort } from "./support/child";
import { copyTree, USER_ENV, useScratch } from "./support/scratch";

const INSTALL_LIMIT_MS = 600_000;

describe("npm start on a fresh clone", function () {
  this.timeout(INSTALL_LIMIT_MS + 60_000);
  const scratch = useScratch();
  const started: Child[] = [];
  let port: number;
  let first: Child;

  function start(PORT: string | number) {
    const child = new Child("npm", ["start"], { cwd: scratch(), detached: true, env: { ...USER_ENV, PORT: String(PORT) } });
    started.push(child);
    return child;
  }

  before(async () => {
    await copyTree(scratch());
    port = await freePort();
    first = start(port);
    await first.prints(/The readings go on/, INSTALL_LIMIT_MS);
  });
  after(() => Promise.all(started.map((child) => child.stop())));

  it("installs, builds, and prints the URL and the first readings", async () => {
    assert.ok(first.log.includes(`Open http://127.0.0.1:${port}/`), first.log);
    assert.match(first.log, /^temperature °C: 2\d/m);
    assert.match(first.log, /^heater: true$/m);
    assert.match(first.log, /^inputs: \[( (true|false),?){4} \]$/m);
  });

  it("installs with no warning of a newer Node.js or of install scripts", () => {
    assert.match(first.log, /Installing/);
    assert.doesNotMatch(first.log, /EBADENGINE|install-scripts/);
  });

  it("serves the editor on loopback, with telemetry off", async () => {
    assert.ok(first.log.includes(`Server now running at http://127.0.0.1:${port}/`));
    assert.match(await (await fetch(`http://127.0.0.1:${port}/`)).text(), /red-ui-editor/);
    assert.equal((await (await fetch(`http://127.0.0.1:${port}/settings`)).json()).telemetryEnabled, false);
  });

  it("says that the port is taken", async () => {
    const second = start(port);
    assert.equal(await second.ended, 1);
    assert.ok(second.log.includes(`Port ${port} is already in use. Set PORT`), second.log);
  });

  for (const bad of ["http", "0", "65536", "18.80"]) {
    it(`refuses PORT=${bad}`, async () => {
      const child = start(bad);
      assert.equal(await child.ended, 1);
      assert.ok(child.log.includes(`PORT is "${bad}", but must be a whole number from 1 to 65535`), child.log);
    });
  }

  it("prints no more readings, and stops its flows on Ctrl-C", async () => {
    await first.stop("SIGINT");
    const rest = first.log.split("The readings go on")[1]!;
    assert.match(rest, /Stopped flows/);
    assert.doesNotMatch(rest, /temperature|error/i);
  });

  it("runs the user's edited flow the next time, without installing or building", async () => {
    await first.stop();
    const file = scratch(".demo/flows.json");
    writeFileSync(file, readFileSync(file, "utf8").replace('"temperature °C"', '"boiler"'));
    const next = start(port);
    await next.prints(/^boiler: 2\d/m);
    assert.doesNotMatch(next.log, /Installing|Building/);
  });
});
