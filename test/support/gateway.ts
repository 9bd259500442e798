import { findModel } from "../../src/catalog/lookup";
import { systemClock } from "../../src/clock";
import { SimulatedLine, type SimulatedLineOptions } from "../../src/simulator";
import { TcpEnd } from "./far-ends";

/** A model's name, or that with the settings that the module has stored. */
type Kind = string | { model: string; keep: SimulatedLineOptions["modules"][number]["keep"] };

function toBuild([address, kind]: [string, Kind]) {
  const { model, keep } = typeof kind === "string" ? { model: kind, keep: undefined } : kind;
  return { address: Number(address), model: findModel(model)!, keep };
}

/** Simulated modules in the test's own process, behind a loopback gateway. They outlive Node-RED, as real ones do. */
export async function startGateway(models: Record<number, Kind>) {
  const line = new SimulatedLine({
    clock: systemClock,
    line: { baudRate: 9600, parity: "none", stopBits: 1 },
    checksum: false,
    lively: false,
    modules: Object.entries(models).map(toBuild),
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
