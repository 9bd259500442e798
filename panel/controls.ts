import { LONGEST_TRIP_MS } from "../src/dialects/readings";
import { DconError } from "../src/errors";
import { checkOneChannel, writeAnalog } from "../src/features/analog/write";
import { parseChannel, selectChannels, type Channel } from "../src/features/channels";
import { readDigital } from "../src/features/digital/read";
import { writeDigital } from "../src/features/digital/write";
import { noteFailedWrite } from "../src/features/failed-writes";
import { operateWatchdog } from "../src/features/watchdog/watchdog";
import { showStation } from "../src/protocol/address";
import { parseWorld } from "../src/simulator";
import { t } from "../src/text";
import { input, parseBoolean, parseChoice } from "../src/values";
import type { Call } from "./endpoint";
import { stationOf, type Operation } from "./target";

function oneChannel({ body }: Call): Channel {
  const channel = parseChannel(body.channel, input("channel"));
  checkOneChannel(channel);
  return channel;
}

/** Takes no `toggle`: a request that is repeated must not switch twice. Gives the state that is read back. */
export const switchOutput: Operation = async (handle, call) => {
  await writeDigital(handle, oneChannel(call), parseBoolean(call.body.value, input("value"))).catch((error: unknown) => {
    noteFailedWrite(handle.module.bus, handle.module.station);
    throw error;
  });
  return (await readDigital(handle)).value;
};

export const setAnalogOutput: Operation = async (handle, call) => (await writeAnalog(handle, oneChannel(call), call.body.value)).value;

/** There is no `enable`: with no node to feed it, the watchdog would trip. So the trip time is never used. */
export const commandWatchdog: Operation = async (handle, { body }) => {
  const action = parseChoice(body.action, input("action"), ["reset", "disable"] as const);
  return (await operateWatchdog(handle, action, LONGEST_TRIP_MS)).value;
};

/** Sets one input of a simulated module, and leaves the others toggling and drifting. */
export function simulateInput(call: Call): true {
  const station = stationOf(call);
  const module = call.simulator?.find(station);
  if (!module) throw new DconError("BAD_INPUT", t`${showStation(station)} is not a simulated module`);
  const kind = parseChoice(call.body.kind, input("kind"), ["inputs", "analog"] as const);
  const channel = oneChannel(call);
  selectChannels(call.network.modules.at(station), module.model, kind === "inputs" ? kind : "analogIn", channel);
  const [value] = parseWorld({ [kind]: [call.body.value] }, module.model)[kind] ?? [];
  module.set({ [kind]: Object.assign([], { [channel.index]: value }) });
  return true;
}
