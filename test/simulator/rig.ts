import assert from "node:assert/strict";
import { findModel } from "../../src/catalog/lookup";
import { SimulatedLine, type SimulatedLineOptions } from "../../src/simulator";
import { FakeClock } from "../support/fake-clock";

const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;
export const bytes = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");

/** An open line, unpaced and still unless told otherwise. One model name alone sits at address 1. */
export async function rig(models: string | Record<number, string>, options: Partial<SimulatedLineOptions> = {}) {
  const clock = new FakeClock();
  const named = Object.entries(typeof models === "string" ? { 1: models } : models);
  const modules = named.map(([address, name]) => ({ address: Number(address), model: findModel(name)! }));
  const line = new SimulatedLine({ clock, line: LINE, checksum: false, paced: false, lively: false, modules, ...options });
  const chunks: { atMs: number; chunk: Buffer }[] = [];
  const losses: string[] = [];
  const open = () =>
    line.open({ data: (chunk) => chunks.push({ atMs: clock.now(), chunk }), lost: (reason) => losses.push(reason.render()) });
  let connection = await open();

  const write = (data: string | Buffer) => connection.write(Buffer.from(data));
  const take = async (waitMs = 0) => {
    await clock.advance(waitMs);
    return Buffer.concat(chunks.splice(0).map(({ chunk }) => chunk));
  };
  const heard = async (waitMs = 0) => (await take(waitMs)).toString("latin1");
  const ask = (command: string, waitMs = 0) => {
    write(`${command}\r`);
    return heard(waitMs);
  };
  return {
    clock,
    line,
    module: line.modules[0],
    chunks,
    losses,
    write,
    take,
    heard,
    ask,
    close: () => connection.close(),
    reopen: async () => void (connection = await open()),
    setBaudRate: (baudRate: number) => connection.setBaudRate!(baudRate),
    /** Each step is `command → reply`, or a lone command that gets no reply. */
    async expect(...steps: string[]) {
      for (const step of steps) {
        const [command, reply] = step.split(" → ");
        assert.equal(await ask(command), reply === undefined ? "" : `${reply}\r`, step);
      }
    },
  };
}

export const bits = (text: string) => [...text].map((digit) => digit === "1");
