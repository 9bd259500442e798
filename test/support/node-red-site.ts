import { systemClock } from "../../src/clock";
import { findModel } from "../../src/catalog/lookup";
import { parseMap } from "../../src/maps/parse-map";
import { MAP_MODEL, SimulatedLine } from "../../src/simulator";
import { TcpTransport } from "../../src/transport/tcp";
import { FakeClock } from "./fake-clock";
import { events, Flow, type Message, type Nodes } from "./nodes";
import { useOneAtATime } from "./one-at-a-time";

export const DEPLOYS = ["nodes", "flows", "full"] as const;
export type Deploy = (typeof DEPLOYS)[number];

const BUS = { transport: "tcp", host: "127.0.0.1", port: 1, baudRate: 9600 };
const LINE = { baudRate: 9600, parity: "none", stopBits: 1 } as const;

/** By address: a model, or the fields of the map that a Modbus unit is made from. That map is deployed as `map<address>`. */
export type Devices = Record<number, string | Record<string, unknown>>;

/**
 * Our nodes in Node-RED's runtime with default settings, under a fake clock. The devices are outside Node-RED, as behind a gateway,
 * so they keep their outputs through every deploy and a kill. No socket is opened.
 */
export class NodeRedSite {
  readonly clock = new FakeClock();
  readonly line: SimulatedLine;
  /** Every request that the line has carried: DCON as text, Modbus as hex bytes. */
  readonly requests: { text: string; atMs: number }[] = [];
  /** The warnings that nodes have logged. */
  readonly warnings: string[] = [];
  flow!: Flow;
  private readonly maps: object[];
  private readonly real = { clock: { ...systemClock }, open: TcpTransport.prototype.open };
  private edits = 0;
  private cut = false;
  private closing = false;
  private readonly onStopping = () => (this.closing = true);
  private readonly onStopped = () => (this.closing = false);

  constructor(
    devices: Devices,
    public nodes: Nodes,
    /** More fields of the bus. A test may change them before it deploys that. */
    public bus: Record<string, unknown> = {},
  ) {
    const { clock } = this;
    const entries = Object.entries(devices).map(([address, device]) => [Number(address), device] as const);
    const modules = entries.map(([address, device]) => {
      if (typeof device === "string") return { address, model: findModel(device)! };
      const map = parseMap(device);
      return { address, model: MAP_MODEL, map: () => map };
    });
    this.maps = entries.flatMap(([address, device]) =>
      typeof device === "string" ? [] : [{ ...device, id: `map${address}`, type: "dcon-modbus-map" }],
    );
    this.line = new SimulatedLine({ clock, line: LINE, checksum: false, modules, lively: false, turnaroundMs: 10 });
    events.on("flows:stopping", this.onStopping).on("flows:stopped", this.onStopped);
    this.line.observe((event) => event.kind === "request" && this.requests.push(event));
  }

  device(address: number) {
    return this.line.modules.find((module) => module.address === address)!;
  }

  async start() {
    const { clock, line } = this;
    Object.assign(systemClock, { now: () => clock.now(), after: clock.after.bind(clock), exactlyAfter: clock.exactlyAfter.bind(clock) });
    TcpTransport.prototype.open = async (events) => {
      const connection = await line.open(events);
      return { write: (bytes) => (this.cut ? undefined : connection.write(bytes)), close: () => connection.close() };
    };
    this.flow = new Flow({}, { bus: { ...BUS, ...this.bus }, extra: this.maps });
    await this.flow.start(this.nodes);
    this.listenToLog();
    await this.wait(0);
  }

  /** Node-RED passes a message on in a later turn of the event loop, so time moves in small steps. */
  async wait(ms: number) {
    for (const end = this.clock.now() + ms; this.clock.now() < end;) await this.clock.advance(Math.min(50, end - this.clock.now()));
    for (let hop = 0; hop < 4; hop++) await this.clock.advance(0);
  }

  send(id: string, msg: Message = {}) {
    this.flow.node(id).receive({ ...msg });
  }

  /** Renames these nodes, which may include `bus`, and deploys. */
  async deploy(kind: Deploy, ...ids: string[]) {
    const name = `edit ${++this.edits}`;
    const { flow } = this;
    for (const id of ids) {
      if (id === "bus") flow.options = { ...flow.options, bus: { ...BUS, ...this.bus, name } };
      else this.nodes = { ...this.nodes, [id]: { ...this.nodes[id], name } };
    }
    await this.finish(flow.redeploy(this.nodes, kind));
    this.listenToLog();
  }

  /** Node-RED ends with no last frame, and starts again. */
  async kill() {
    this.cut = true;
    await this.finish(this.flow.stop());
    this.cut = false;
    await this.start();
  }

  async stop() {
    try {
      await this.finish(this.flow.stop());
    } finally {
      events.off("flows:stopping", this.onStopping).off("flows:stopped", this.onStopped);
      Object.assign(systemClock, this.real.clock);
      TcpTransport.prototype.open = this.real.open;
    }
  }

  private listenToLog() {
    for (const id of ["bus", ...Object.keys(this.nodes)]) {
      const node = this.flow.node(id);
      if (node) node.warn = (text: string) => this.warnings.push(text);
    }
  }

  /** Time passes only while nodes are closing. The rest of a deploy takes real time, of which there may be any amount. */
  private async finish(work: Promise<unknown>) {
    let done = false;
    const ended = work.finally(() => (done = true));
    while (!done) await this.clock.advance(this.closing ? 5 : 0);
    await ended;
  }
}

/** Call inside `describe`. The function it gives starts a site, which is stopped after the test. `prepare` sets up its devices. */
export function useNodeRedSites() {
  const next = useOneAtATime();
  return async (devices: Devices, nodes: Nodes, bus?: Record<string, unknown>, prepare?: (site: NodeRedSite) => void) => {
    const site = await next(() => new NodeRedSite(devices, nodes, bus));
    prepare?.(site);
    await site.start();
    return site;
  };
}
