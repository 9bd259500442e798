import type { Page } from "playwright-core";
import type { FlowNode } from "../../e2e/support/node-red";
import { until } from "../../e2e/support/until";
import type { Definition } from "./fixtures";
import type { Stage } from "./stage";

// The editor's global, as the functions that are sent to the page see it.
declare const RED: Record<"nodes" | "actions", Record<string, CallableFunction>>;

export function definitionsIn(page: Page, types: string[]): Promise<Definition[]> {
  return page.evaluate(
    (types) =>
      types.map((type) => {
        const { inputs = 0, outputs = 0, defaults = {} } = RED.nodes.getType(type) ?? {};
        return { type, inputs, outputs, fields: Object.keys(defaults).filter((field) => !field.startsWith("_")) };
      }),
    types,
  );
}

/** Deploys from the editor, and gives the flow as Node-RED then holds it. */
export async function deployFrom(page: Page, { red }: Stage): Promise<FlowNode[]> {
  const before = red.comms.deploys;
  await page.evaluate(() => {
    RED.nodes.dirty(true);
    RED.actions.invoke("core:deploy-flows");
  });
  await until("the editor to deploy, which it does unasked only if every node is valid", () => red.comms.deploys > before);
  return (await (await red.request("GET", "flows")).json()) as FlowNode[];
}
