import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { feedsMs, LONG_EXCHANGE_BYTES, leastTripAfterMs, longestUnfedMs } from "../../src/features/watchdog/least-trip-time";
import { DEFAULT_SETTINGS } from "../../src/protocol/bus-settings";
import { longestExchangeMs } from "../../src/protocol/timing";

const ROOT = join(__dirname, "../..");
const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const namesIn = (folder: string) => readdirSync(join(ROOT, folder)).map((file) => parse(file).name);

type Saved = { id: string; type: string; rules?: { to?: string; tot?: string }[] } & Record<string, unknown>;
const RECIPES = namesIn("examples/recipes");
/** The pump house is a whole site, and stands among the other examples. */
const PAGES = [...RECIPES, "pump-house"];
const fileOf = (name: string) => `examples/${RECIPES.includes(name) ? "recipes/" : ""}${name}.json`;
const flowOf = (name: string): Saved[] => JSON.parse(read(fileOf(name)));
const pageOf = (name: string) => read(`docs/recipes/${name}.md`);

describe("the recipes", () => {
  it("each have a flow, a picture, and a short page that the index lists", () => {
    assert.ok(RECIPES.length >= 8);
    assert.deepEqual(namesIn("docs/recipes").sort(), [...PAGES, "README"].sort());
    for (const name of PAGES) {
      assert.ok(pageOf("README").includes(`(${name}.md)`), name);
      for (const target of [`../images/recipes/${name}.png`, `../../${fileOf(name)}`])
        assert.ok(pageOf(name).includes(`(${target})`) && existsSync(join(ROOT, "docs/recipes", target)), target);
      assert.ok(pageOf(name).split(/\s+/).length < 1500, name);
    }
  });

  it("have no Function node, and no node but ours and Node-RED's own", () => {
    const ours = Object.keys(JSON.parse(read("package.json"))["node-red"].nodes);
    const core = ["tab", "comment", "inject", "debug", "catch", "status", "change", "switch", "delay", "trigger", "rbe"];
    const types = RECIPES.flatMap(flowOf).map(({ type }) => type);
    assert.deepEqual(
      types.filter((type) => !ours.includes(type) && !core.includes(type)),
      [],
    );
  });

  it("run on the simulator, and have ids that begin with their name", () => {
    for (const name of RECIPES) {
      const flow = flowOf(name);
      assert.deepEqual(
        flow.filter(({ type }) => type === "dcon-bus").map(({ transport }) => transport),
        ["simulator"],
      );
      assert.equal(new Set(flow.map(({ id }) => id).filter((id) => id.startsWith(`recipe-${name}-`))).size, flow.length, name);
    }
  });

  it("give every expression on the page as the flow has it", () => {
    for (const name of PAGES) {
      const values = flowOf(name).flatMap(({ rules = [], property, propertyType }) => [...rules, { to: property, tot: propertyType }]);
      for (const { to } of values.filter(({ tot }) => tot === "jsonata" || tot === "json"))
        assert.ok(pageOf(name).includes(`\`${to}\``), `${name}: ${to}`);
    }
  });

  describe("the pump's table of times", () => {
    const rows = [...pageOf("pump-by-level").matchAll(/\| (\d+) \| (\d+) \|$/gm)];
    const columns = [1, 2].map((column) => rows.map((row) => Number(row[column])));
    const wholeSeconds = (ms: number) => Math.ceil(ms / 1000) * 1000;

    it("follows its own rules, and leaves the room that the bus needs", () => {
      for (const [timeoutMs, miss, interval, staleAfter, pulse, tripAfter] of columns) {
        assert.deepEqual(
          [miss, staleAfter, pulse, tripAfter],
          [1.5 * timeoutMs + 150, ...[interval + 2 * miss, staleAfter + miss, pulse + miss].map(wholeSeconds)],
        );
        const settings = { ...DEFAULT_SETTINGS, timeoutMs };
        assert.ok(longestExchangeMs(settings, LONG_EXCHANGE_BYTES, timeoutMs) <= miss);
        assert.ok(leastTripAfterMs(settings) <= tripAfter);
        // With no readings, the threshold's repeated off is the only feed.
        assert.ok(staleAfter + miss <= longestUnfedMs(tripAfter) - feedsMs(settings));
      }
    });

    it("has the flow's times in its first column", () => {
      const saved = (key: string) => flowOf("pump-by-level").find((node) => key in node)?.[key];
      const [timeout, , ...times] = columns[0];
      assert.deepEqual(
        [timeout, ...times],
        [saved("timeout") ?? DEFAULT_SETTINGS.timeoutMs, ...["interval", "staleAfter", "pulse", "tripAfter"].map(saved)],
      );
    });
  });
});
