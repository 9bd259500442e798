import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { SerialPort } from "serialport";
import { withLines } from "../line/lines";
import { digitalModules, idealExchangeMs } from "../plant";
import { duration, lateness, type Row } from "../report";
import { nowMs } from "../time";
import type { Scenario } from "./compare";

const WARM_UP_MS = 1000;

/** A read that is never answered ends when the lines' process does. */
function exchangeFor(fd: number, durationMs: number): void {
  const reply = Buffer.alloc(64);
  for (const endMs = nowMs() + durationMs; nowMs() < endMs;) {
    writeSync(fd, "@01\r");
    const text = reply.toString("latin1", 0, readSync(fd, reply));
    if (text !== ">0001\r") throw new Error(`The line answered ${JSON.stringify(text)}`);
  }
}

/** What the line, the pseudo-terminal and the scheduler leave for any contender: blocking reads and writes, and no Node-RED. */
const bareAt = (baudRate: number, windowMs: number): Promise<Row[]> =>
  withLines([{ baudRate, modules: digitalModules("DCON", 1) }], async ({ paths: [path = ""], take }) => {
    console.error("line: a bare loop");
    // Opened only for the raw mode that it sets.
    const port = await SerialPort.binding.open({ path, baudRate });
    const fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
    try {
      exchangeFor(fd, WARM_UP_MS);
      await take();
      exchangeFor(fd, windowMs);
      const line = (await take())[0]!;
      const share = (line.exchanges * idealExchangeMs("DCON", baudRate)) / line.elapsedMs;
      const ours = `${share.toFixed(3)} of the limit; reply to request ${duration(line.gapMs.median)}; late by ${lateness([line])}`;
      return [{ work: `The line alone at ${baudRate}, asked by a bare loop in place of Node-RED`, protocol: "DCON", ours }];
    } finally {
      closeSync(fd);
      await port.close();
    }
  });

export const bare: Scenario = async ({ windowMs }) => [...(await bareAt(9600, windowMs)), ...(await bareAt(115200, windowMs))];
