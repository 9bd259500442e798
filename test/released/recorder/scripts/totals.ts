import { bits, flowOf, send, simulated, world } from "../script";

const COUNTER = { type: "counter", value: "total", store: "file" };
const readAll = [send("meter"), ...[1, 16].map((address) => send("meters", { address }))];

export const TOTALS = {
  name: "totals in a file context store",
  flow: flowOf({
    ...simulated({ 1: "LM-7060", 16: "LM-7011" }),
    meter: { ...COUNTER, address: 1, channel: 0 },
    meters: { ...COUNTER, address: "msg" },
  }),
  /** Leaves totals beyond a rollover, and in `meters` pulses that it has heard of and not yet sent on. */
  before: [
    world(1, { inputs: bits("0000"), pulses: [60_000, 12] }),
    world(16, { inputs: [false], pulses: [300] }),
    ...readAll,
    world(1, { pulses: [10_000] }),
    ...readAll,
    world(1, { pulses: [25] }),
    send("meter"),
  ],
  steps: [
    world(1, { inputs: bits("0000") }),
    world(16, { inputs: [false] }),
    ...readAll,
    world(1, { pulses: [5, 1] }),
    world(16, { pulses: [7] }),
    ...readAll,
  ],
};
