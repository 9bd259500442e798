import { DEFAULT_SETTINGS } from "../../src/bus";
import type { Found } from "../../src/dialects/probes";
import { Discovery } from "../../src/features/discovery/discovery";
import { configureModule } from "../../src/features/setup/configure";
import type { Transport } from "../../src/transport/transport";
import { Driver, type Rig } from "./rig";
import { textOf } from "./scripted-line";

const HOUR_MS = 3_600_000;

interface Written {
  text: string;
  bytes: Buffer;
  baudRate: number;
}

export function discover(rig: Driver) {
  const owner = { closed: false };
  const startedAt = rig.clock.now();
  const shown: (Found & { atMs: number })[] = [];
  const found = (module: Found) => void shown.push({ ...module, atMs: rig.clock.now() - startedAt });
  const discovery = new Discovery(rig.network, owner, { found, covered: () => undefined });
  const running = discovery.run();
  running.catch(() => undefined);
  const modules = () => discovery.progress.found.map((each) => [each.address, each.model, each.baudRate, each.checksum].join(" ").trim());
  return { discovery, owner, running, shown, modules, finish: () => rig.clock.until(running, HOUR_MS) };
}

export async function setLine(rig: Rig, address: number, line: object) {
  rig.sim(address).set({ init: true, powerCycle: true });
  await rig.run(configureModule(rig.module(0), { address, ...line }));
  rig.sim(address).set({ init: false, powerCycle: true });
}

/** The simulator's modules behind a bus with the default settings, and every frame that it writes. */
export function behindDefaults(rig: Rig, link: "serial" | "gateway" = "serial", isHeard?: (frame: Written, before?: Written) => boolean) {
  const written: Written[] = [];
  const open: Transport["open"] = async (events) => {
    const connection = await rig.line.open(events);
    let baudRate = DEFAULT_SETTINGS.baudRate;
    return {
      write(bytes) {
        const frame = { text: textOf(bytes), bytes, baudRate };
        if (isHeard?.(frame, written.at(-1)) ?? true) connection.write(bytes);
        written.push(frame);
      },
      setBaudRate: link === "serial" ? (rate) => connection.setBaudRate!((baudRate = rate)) : undefined,
      close: () => connection.close(),
    };
  };
  return Object.assign(new Driver(rig.clock, { name: link, failsSilently: link === "gateway", open }), { written });
}

/** The simulator's modules, of which the DCON ones take all since the last CR for a command. Gives the commands that they miss. */
export function behindLineReaders(rig: Rig) {
  const missed: string[] = [];
  const driver = behindDefaults(rig, "serial", ({ text, baudRate }, before) => {
    const isCommand = /^[$#@~%]/.test(text);
    const isSpoilt = isCommand && before !== undefined && (before.baudRate !== baudRate || !/^[$#@~%]|^0D$/.test(before.text));
    if (isSpoilt) missed.push(text);
    return !isSpoilt;
  });
  return Object.assign(driver, { missed });
}
