import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { FlowNode, NodeRed } from "./node-red";
import { ROOT } from "./scratch";
import { until } from "./until";

export function readExample(name: string, packageDir = ROOT): FlowNode[] {
  return JSON.parse(readFileSync(join(packageDir, "examples", `${name}.json`), "utf8"));
}

/** The example with its bus's settings changed, as a user does for real modules. */
export function onBus(flows: FlowNode[], settings: object): FlowNode[] {
  return flows.map((node) => (node.type === "dcon-bus" ? { ...node, ...settings } : node));
}

/** The simulated temperature crosses the demo's threshold every 15 s. */
export async function checkDemo({ comms }: NodeRed): Promise<void> {
  const celsius = await comms.debug<number>("demo-temperature");
  assert.ok(celsius >= 20 && celsius <= 30, `${celsius} °C`);
  assert.equal((await comms.debug<boolean[]>("demo-inputs", (inputs) => inputs.includes(true))).length, 4);
  await until("the heater to go on, then off", () => comms.values("demo-heater").join().includes("true,false"), 90_000);
}
