import type { FlowNode } from "../test/e2e/support/node-red";
import { decoding, QUIET, type Chain, type Contender, type NodeConfig } from "./contenders";
import { inputsOf, type FloatPoint } from "./plant";
import type { DriverConfig } from "./probe/driver";

const TAB = "bench";
const FLOATS = "msg.payload.flatMap((_, at) => (at % 2 ? [] : msg.responseBuffer.buffer.readFloatBE(2 * at)))";

/** Builds a flow in which every chain of nodes begins and ends at a driver node. */
export class Flow {
  readonly nodes: FlowNode[] = [{ id: TAB, type: "tab" }];

  constructor(private readonly contender: Contender) {}

  /** Gives the node's id. */
  add(config: NodeConfig): string {
    const id = `n${this.nodes.length}`;
    this.nodes.push({ ...config, id });
    return id;
  }

  /** Gives the driver's id. */
  drive({ nodes, payloads }: Chain, config: DriverConfig): string {
    const driver = { type: "bench-driver", id: `driver${this.nodes.length}`, z: TAB, payloads, ...config, wires: [[] as string[]] };
    const scope: string[] = [];
    for (const node of nodes.toReversed()) scope.unshift(this.add({ ...node, z: TAB, wires: [[scope[0] ?? driver.id]] }));
    if (config.mode !== "listen") driver.wires = [scope.slice(0, 1)];
    this.add({ type: "catch", z: TAB, scope, wires: [[driver.id]] });
    this.nodes.push(driver);
    return driver.id;
  }

  /** Reads a module again as soon as its value has come. */
  readInLoop(bus: string, address: number, contender = this.contender): string {
    return this.drive(contender.read(bus, address), { mode: "loop", expected: inputsOf(address) });
  }

  /** With this package's points node. An `interval` of 0 reads back to back. */
  readPoints(bus: string, address: number, points: readonly FloatPoint[], interval: number): string {
    const map = this.add({ type: "dcon-modbus-map", points: points.map(({ name, start }) => ({ name, start, dataType: "float32" })) });
    const values = Object.fromEntries(points.map(({ name, value }) => [name, value]));
    return this.drive(
      { nodes: [{ type: "dcon-modbus-points", bus, map, address, interval }] },
      { mode: interval ? "listen" : "loop", values },
    );
  }

  /** With the Modbus peer's getter. The floats must adjoin. */
  getFloats(server: string, unitid: number, floats: readonly FloatPoint[], config: DriverConfig): string {
    const getter = {
      type: "modbus-getter",
      server,
      unitid,
      dataType: "HoldingRegister",
      adr: floats[0]!.start,
      quantity: 2 * floats.length,
    };
    const nodes = [{ ...getter, emptyMsgOnFail: true, ...QUIET }, decoding(FLOATS)];
    return this.drive({ nodes }, { ...config, expected: floats.map(({ value }) => value) });
  }

  poll(bus: string, address: number, intervalMs: number): string {
    return this.drive(this.contender.poll(bus, address, intervalMs), { mode: "listen", expected: inputsOf(address) });
  }
}
