import type { BusSettings } from "../../src/bus";
import { readDigital } from "../../src/features/digital/read";
import { writeDigital } from "../../src/features/digital/write";
import type { Caller } from "../../src/modules/handle";
import { toBits, toMask } from "../../src/protocol/bits";
import { channel, type Rig } from "../support/rig";
import { disposeRigs, wiredRig, type LinkKind } from "../support/wired-rig";

/** A 7060 and an M7244 both have four inputs and four relays, so one test serves both protocols. */
export const PROTOCOLS = {
  DCON: { model: "7060", read: /^@..$/, write: /^#..1/ },
  Modbus: { model: "M7244", read: /^.. 01 00 64/, write: /^.. 05/ },
};

export type Protocol = (typeof PROTOCOLS)[keyof typeof PROTOCOLS];

/** Short forms for a line of like modules, each of whose inputs start out spelling its own address. */
function actions(rig: Rig, { model }: Protocol) {
  const setInputs = (address: number, mask: number) => rig.sim(address).set({ inputs: toBits(mask, 4) });
  for (const module of rig.line.modules) if (module.model.name === model) setInputs(module.address, module.address % 16);
  const state = (address: number, urgency?: Caller["urgency"]) => readDigital(rig.module(address, model, urgency)).then((got) => got.value);
  const read = (address: number, urgency?: Caller["urgency"]) => state(address, urgency).then((value) => toMask(value.inputs));
  return {
    setInputs,
    state,
    read,
    write: (address: number, index: number | "all", value: unknown, pulseMs = 0) =>
      writeDigital(rig.module(address, model), channel(index), value, { lengthMs: pulseMs }),
    /** Collects what a polling node would get: a value or an error code. */
    poll(address: number, intervalMs: number) {
      const results: (number | string)[] = [];
      rig.bus.watch(rig.module(address, model).module.station);
      rig.bus.poll(intervalMs, () =>
        read(address, "poll")
          .catch((error) => error.code)
          .then((result) => void results.push(result)),
      );
      return results;
    },
  };
}

export type Start = (
  count?: number,
  settings?: Partial<BusSettings>,
  more?: Record<number, string>,
  absent?: boolean,
) => ReturnType<typeof start>;

async function start(link: LinkKind, protocol: Protocol, ...[count = 2, settings = {}, more = {}, absent = false]: Parameters<Start>) {
  const modules = Object.fromEntries(Array.from({ length: count }, (_, index) => [index + 1, protocol.model]));
  const rig = await wiredRig(link, { ...modules, ...more }, settings, absent);
  return Object.assign(rig, actions(rig, protocol));
}

/** Declares the same tests for DCON and Modbus, through real serialport and through a real socket. */
export function onEveryLine(title: string, declare: (start: Start, protocol: Protocol, link: LinkKind) => void) {
  for (const [name, protocol] of Object.entries(PROTOCOLS)) {
    for (const link of ["serial", "tcp"] as const) {
      describe(`${title}: ${name} over ${link}`, function () {
        this.timeout(60_000);
        afterEach(disposeRigs);
        declare((...args) => start(link, protocol, ...args), protocol, link);
      });
    }
  }
}
