import assert from "node:assert/strict";
import { channelLabels, labelsAssumed } from "../../src/catalog/labels";
import { findModel, has, mergeModels } from "../../src/catalog/lookup";

const model = (name: string) => findModel(name)!;

describe("model names", () => {
  const NAMES: [given: string, row: string, title: string][] = [
    ["7060", "7060", "7060"],
    ["LM-7060D", "7060", "LM-7060D"],
    [" c-7060d ", "7060", "C-7060D"],
    ["ICDAM-7065", "7065", "C-7065"],
    ["i7017", "7017", "I-7017"],
    ["r4060", "R4060", "R4060"],
    ["4060", "R4060", "R4060"],
    ["adam-4060", "4060", "ADAM-4060"],
    ["m7244", "M7244", "M7244"],
    ["7053DF", "7053DF", "7053DF"],
    ["7053D", "7053", "7053D"],
    ["7011d", "7011D", "7011D"],
    ["7018+", "7018+", "7018+"],
    ["4017P", "4017+", "4017+"],
    ["7060X", "7060", "7060"],
    ["7011DX", "7011D", "7011D"],
    ["Custom:8di+4do", "custom:8DI+4DO", "custom:8DI+4DO"],
  ];
  for (const [given, row, title] of NAMES)
    it(`"${given}" is a ${title}`, () => assert.deepEqual([model(given).name, model(given).title], [row, title]));

  it("finds nothing for other names", () => {
    const custom = ["", "0DI", "17DI", "9DI+1DO", "4DI+4AI", "17AI"].map((counts) => `custom:${counts}`);
    for (const name of ["", "70", "70600", "7083", "6050", "PUMP", "ADAM-7060", "LM-4050", "LM-", "constructor", ...custom]) {
      assert.equal(findModel(name), undefined, name);
    }
  });

  it("takes the vendor from the prefix, or from a suffix that only one vendor has", () => {
    assert.deepEqual(
      ["LM-7018", "I-7018", "7018ID"].map((name) => model(name).vendors),
      [["link-max"], ["icp-das"], ["link-max"]],
    );
    for (const name of ["7018", "7018BL", "7018TX"]) assert.deepEqual(model(name).vendors, ["link-max", "icp-das"], name);
  });

  it("marks a model whose suffix was dropped, until an exact name confirms it", () => {
    assert.deepEqual(
      ["7017F", "7017Z", "7017ZX", "7060D"].map((name) => [model(name).name, model(name).inexact]),
      [
        ["7017", "7017F"],
        ["7017Z", undefined],
        ["7017Z", "7017ZX"],
        ["7060", undefined],
      ],
    );
    assert.equal(mergeModels(model("7017F"), model("7017"))?.inexact, undefined);
    assert.equal(mergeModels(model("7017F"), model("7017C"))?.inexact, "7017F");
  });

  it("has a vendor's feature while it may be that vendor's", () => {
    assert.deepEqual(
      ["LM-7018", "7018", "7018+", "LM-7011", "I-7018"].map((name) => has(model(name), "init-for-configure")),
      [true, true, true, true, false],
    );
  });

  it("merges names of one module, and no others", () => {
    const merged = (a: string, b: string) => mergeModels(model(a), model(b));
    assert.deepEqual([merged("7011D", "LM-7011")?.name, merged("7011D", "LM-7011")?.vendors], ["7011D", ["link-max"]]);
    assert.equal(merged("7060", "7060D")?.name, "7060");
    for (const [a, b] of [
      ["7060", "7065"],
      ["LM-7018", "I-7018"],
      ["7018", "7018+"],
      ["R4060", "ADAM-4060"],
      ["custom:4DI", "custom:5DI"],
    ]) {
      assert.equal(merged(a, b), undefined, `${a} ${b}`);
    }
  });
});

describe("channel labels", () => {
  const LABELS = [
    ["7044", "inputs", "DI0 DI1 DI2 DI3"],
    ["7011", "outputs", "DO0 DO1"],
    ["7060", "inputs", "IN1 IN2 IN3 IN4"],
    ["7065", "outputs", "RL1 RL2 RL3 RL4 RL5"],
    ["M7244", "inputs", "DI1 DI2 DI3 DI4"],
    ["M7244", "outputs", "DO1 DO2 DO3 DO4"],
    ["7033", "analogIn", "AI0 AI1 AI2"],
    ["7024", "analogOut", "AO0 AO1 AO2 AO3"],
    ["7080", "counters", "CNT0 CNT1"],
    ["ADAM-4060", "outputs", "RL1 RL2 RL3 RL4"],
    ["ADAM-4068", "outputs", "RL0 RL1 RL2 RL3 RL4 RL5 RL6 RL7"],
    ["4069", "outputs", "RL0 RL1 RL2 RL3 RL4 RL5 RL6 RL7"],
    ["I-7044", "outputs", "DO1 DO2 DO3 DO4 DO5 DO6 DO7 DO8"],
    ["LM-7044", "outputs", "DO0 DO1 DO2 DO3 DO4 DO5 DO6 DO7"],
    ["7044", "outputs", "DO0 DO1 DO2 DO3 DO4 DO5 DO6 DO7"],
  ] as const;
  for (const [name, kind, labels] of LABELS)
    it(`a ${name}'s ${kind}`, () => assert.equal(channelLabels(model(name), kind).join(" "), labels));

  it("are assumed unless every vendor that the model may be from shows them", () => {
    for (const name of ["7044", "LM-7044", "7067", "4060", "ADAM-4060", "ADAM-4069", "custom:4DO"])
      assert.ok(labelsAssumed(model(name), "outputs"), name);
    for (const name of ["I-7044", "I-7067", "7060", "R4060", "ADAM-4068", "M7244", "7041"])
      assert.ok(!labelsAssumed(model(name), "outputs"), name);
    assert.ok(labelsAssumed(model("I-7044"), "inputs"));
  });

  it("are the vendor's once any name tells the vendor", () => {
    for (const [a, b] of [
      ["7044D", "I-7044"],
      ["I-7044", "7044"],
    ])
      assert.equal(channelLabels(mergeModels(model(a), model(b))!, "outputs")[0], "DO1");
  });
});
