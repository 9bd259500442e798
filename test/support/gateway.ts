import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine } from "../../src/simulator";
import { TcpEnd } from "./far-ends";

/** Simulated modules in the test's own process, behind a loopback gateway. They outlive Node-RED, as real ones do. */
export async function startGateway(models: Record<number, string>) {
  const line = new SimulatedLine({
    clock: systemClock,
    line: { baudRate: 9600, parity: "none", stopBits: 1 },
    checksum: false,
    lively: false,
    modules: Object.entries(models).map(([address, name]) => ({ address: Number(address), model: findModel(name)! })),
  });
  /** The outputs after each change, as in "1000". */
  const switched: string[] = [];
  const requests: string[] = [];
  line.observe((event) => {
    if (event.kind === "outputs") switched.push(event.outputs.map(Number).join(""));
    if (event.kind === "request") requests.push(event.text);
  });
  const end = new TcpEnd();
  await end.plugIn();
  await end.serve(line);
  return { modules: line.modules, switched, requests, config: end.config, stop: () => end.dispose() };
}

export type Gateway = Awaited<ReturnType<typeof startGateway>>;
