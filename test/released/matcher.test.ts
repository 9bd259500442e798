import assert from "node:assert/strict";
import { breaches } from "./support/matcher";

const RECORDED = { payload: [true, null], dcon: { address: 1, timestamp: "<number>" }, keys: { $includes: ["name", { id: 1 }] } };
const SAME = { payload: [true, null], dcon: { address: 1, timestamp: 5 }, keys: ["name", { id: 1 }] };

const ADDITIONS: Record<string, object> = {
  "no difference": {},
  "a new property": { topic: "new" },
  "a new inner property": { dcon: { ...SAME.dcon, unit: "V" } },
  "another volatile value": { dcon: { address: 1, timestamp: 6 } },
  "a longer open list, in another order": { keys: [{ id: 1, more: 2 }, "filter", "name"] },
};

const BREACHES: Record<string, [change: object, path: string]> = {
  "a removed property": [{ dcon: { timestamp: 5 } }, "$.dcon.address"],
  "a removed object": [{ dcon: undefined }, "$.dcon"],
  "an object turned null": [{ dcon: null }, "$.dcon"],
  "a changed value": [{ dcon: { address: 2, timestamp: 5 } }, "$.dcon.address"],
  "a number turned text": [{ dcon: { address: "1", timestamp: 5 } }, "$.dcon.address"],
  "a removed volatile value": [{ dcon: { address: 1 } }, "$.dcon.timestamp"],
  "a volatile value of another type": [{ dcon: { address: 1, timestamp: "now" } }, "$.dcon.timestamp"],
  "a null turned undefined": [{ payload: [true, undefined] }, "$.payload[1]"],
  "a shorter array": [{ payload: [true] }, "$.payload"],
  "a longer array": [{ payload: [true, null, true] }, "$.payload"],
  "an array turned object": [{ payload: { 0: true, 1: null, length: 2 } }, "$.payload"],
  "an item lost from an open list": [{ keys: [{ id: 1 }] }, "$.keys"],
  "an item changed in an open list": [{ keys: ["name", { id: 2 }] }, "$.keys"],
  "a removed open list": [{ keys: undefined }, "$.keys"],
};

const PLACEHOLDERS: [placeholder: string, right: unknown, wrong: unknown][] = [
  ["<number>", 0, null],
  ["<boolean>", false, 0],
  ["<string>", "", 1],
  ["<Chinese string>", "模块 1", "Module 1"],
  ["<array>", [], {}],
];

const pathsOf = (recorded: unknown, actual: unknown) => breaches(recorded, actual).map((line) => line.split(" ")[0]);

describe("the matcher of released results", () => {
  for (const [name, change] of Object.entries(ADDITIONS)) {
    it(`allows ${name}`, () => assert.deepEqual(breaches(RECORDED, { ...SAME, ...change }), []));
  }
  for (const [name, [change, path]] of Object.entries(BREACHES)) {
    it(`refuses ${name}`, () => assert.deepEqual(pathsOf(RECORDED, { ...SAME, ...change }), [path]));
  }
  for (const [placeholder, right, wrong] of PLACEHOLDERS) {
    it(`compares ${placeholder} by type`, () => assert.deepEqual(pathsOf([placeholder, placeholder], [right, wrong]), ["$[1]"]));
  }
});
