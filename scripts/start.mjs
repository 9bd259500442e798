// Runs Node-RED on loopback with the demo flow. All that the user changes is kept in .demo/.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, lstatSync, mkdirSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { join } from "node:path";
import { inspect } from "node:util";
import { read, readJson, ROOT } from "./build/sources.mjs";

const HOST = "127.0.0.1";
const USER_DIR = join(ROOT, ".demo");
const READINGS_SHOWN = 12;

function fail(message) {
  console.error(message);
  process.exit(1);
}

async function choosePort() {
  const text = process.env.PORT?.trim() || "1880";
  const port = /^\d+$/.test(text) ? Number(text) : 0;
  if (port < 1 || port > 65535) fail(`PORT is ${JSON.stringify(text)}, but must be a whole number from 1 to 65535.`);
  const trial = createServer().listen(port, HOST);
  await once(trial, "listening").catch(({ code, message }) => {
    const cause = code === "EADDRINUSE" ? "is already in use" : `cannot be used (${message})`;
    fail(`Port ${port} ${cause}. Set PORT to another one, as in: PORT=${port === 1881 ? 1882 : 1881} npm start`);
  });
  await once(trial.close(), "close");
  return port;
}

function writeIfAbsent(name, text) {
  if (!existsSync(join(USER_DIR, name))) writeFileSync(join(USER_DIR, name), text);
}

function prepareUserDir() {
  const link = join(USER_DIR, "node_modules", readJson("package.json").name);
  mkdirSync(join(USER_DIR, "node_modules"), { recursive: true });
  // The checkout may have moved since the last run.
  if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(link);
  if (!existsSync(link)) symlinkSync(ROOT, link, "junction");
  const settings = {
    flowFile: "flows.json",
    flowFilePretty: true,
    credentialSecret: randomBytes(32).toString("hex"),
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
  };
  writeIfAbsent("settings.js", `module.exports = ${JSON.stringify(settings, null, 2)};\n`);
  writeIfAbsent("flows.json", read("examples/demo.json"));
}

/** Prints the first few messages that reach debug nodes, whatever the user has made of the flow. */
function showFirstReadings(RED, url) {
  let shown = 0;
  RED.events.once("flows:started", () => {
    console.log(`\nOpen ${url} to see the flow. Ctrl-C stops it.\nYour edits are kept in .demo/; delete that folder to start afresh.\n`);
  });
  RED.hooks.add("onReceive.demo", ({ msg, destination: { node } }) => {
    if (node.type !== "debug" || shown >= READINGS_SHOWN) return;
    console.log(`${node.name || node.id}: ${inspect(msg.payload, { breakLength: Infinity })}`);
    if (++shown === READINGS_SHOWN) console.log(`\nThe readings go on at ${url}`);
  });
}

const port = await choosePort();
prepareUserDir();

const require = createRequire(import.meta.url);
const redJs = require.resolve("node-red/red.js");
showFirstReadings(require("node-red"), `http://${HOST}:${port}/`);
// Node-RED's own launcher runs in this process, so that it gets Ctrl-C and closes the flows as it always does.
const options = { userDir: USER_DIR, settings: join(USER_DIR, "settings.js"), port, define: `uiHost=${HOST}` };
process.argv = [process.execPath, redJs, ...Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)])];
require(redJs);
