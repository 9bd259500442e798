// Three independent Modbus masters behind one face.
import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { client as jsmodbus } from "jsmodbus";
import { SerialPort } from "serialport";
import { run } from "./child";

/** A read has a count, and a write its values. */
export type Step = readonly [unit: number, code: number, start: number, given: number | number[]];
/** The registers or the bits, "written", or such as "exception 2". */
export type Result = number[] | string;
/** A port on the loopback address, or a serial port's path. */
export type Place = number | string;

/** libmodbus's words. */
const EXCEPTIONS = {
  "Illegal function": 1,
  "Illegal data address": 2,
  "Illegal data value": 3,
  "server failure": 4,
  "Gateway path": 10,
  "Target device": 11,
};
const TABLES: Record<number, string> = { 1: "0", 2: "1", 3: "4", 4: "3", 5: "0", 6: "4", 15: "0", 16: "4" };

/** Gives the values as it prints them. */
export async function mbpoll(place: Place, options: string, ...written: number[]) {
  const link = typeof place === "number" ? `-p ${place}` : "-m rtu -b 9600 -P none";
  const target = typeof place === "number" ? "127.0.0.1" : place;
  const printed = await run("mbpoll", [...`${link} -0 -1 -o 10 ${options}`.split(" "), target, ...written.map(String)]);
  return [...printed.matchAll(/^\[\d+\]:\s+(\S+)/gm)].map(([, value]) => value);
}

async function inTurn(steps: readonly Step[], ask: (step: Step) => Promise<Result>) {
  const results: Result[] = [];
  for (const step of steps) results.push(await ask(step));
  return results;
}

async function byMbpoll(place: Place, [unit, code, start, given]: Step): Promise<Result> {
  const options = `-a ${unit} -t ${TABLES[code]} -r ${start}`;
  try {
    if (typeof given === "number") return (await mbpoll(place, `${options} -c ${given}`)).map(Number);
    return await mbpoll(place, options, ...given).then(() => "written");
  } catch (error) {
    const known = Object.entries(EXCEPTIONS).find(([words]) => String(error).includes(words));
    return known ? `exception ${known[1]}` : String(error);
  }
}

async function byJsmodbus(place: Place, [unit, code, start, given]: Step): Promise<Result> {
  const link = typeof place === "number" ? connect(place, "127.0.0.1") : new SerialPort({ path: place, baudRate: 9600 });
  const client = link instanceof SerialPort ? new jsmodbus.RTU(link, unit, 10_000) : new jsmodbus.TCP(link, unit, 10_000);
  await once(link, link instanceof SerialPort ? "open" : "connect");
  const [count, values] = [Number(given), [given].flat()];
  const calls = {
    1: () => client.readCoils(start, count),
    2: () => client.readDiscreteInputs(start, count),
    3: () => client.readHoldingRegisters(start, count),
    4: () => client.readInputRegisters(start, count),
    5: () => client.writeSingleCoil(start, values[0] === 1),
    6: () => client.writeSingleRegister(start, values[0]),
    15: () => client.writeMultipleCoils(start, values.map(Boolean)),
    16: () => client.writeMultipleRegisters(start, values),
  };
  try {
    const { body } = (await calls[code]()).response;
    return code > 4 ? "written" : [...body.valuesAsArray].slice(0, count).map(Number);
  } catch (error) {
    return error.response ? `exception ${error.response.body.code}` : String(error.message);
  } finally {
    await (link instanceof SerialPort ? new Promise((resolve) => link.close(resolve)) : link.destroy());
  }
}

export const MASTERS: Record<string, (place: Place, steps: readonly Step[]) => Promise<Result[]>> = {
  mbpoll: (place, steps) => inTurn(steps, (step) => byMbpoll(place, step)),
  jsmodbus: (place, steps) => inTurn(steps, (step) => byJsmodbus(place, step)),
  async pymodbus(place, steps) {
    const args = [typeof place === "number" ? "tcp" : "rtu", String(place), JSON.stringify(steps)];
    return JSON.parse(await run("/usr/bin/python3", [join(__dirname, "modbus_client.py"), ...args]));
  },
};
