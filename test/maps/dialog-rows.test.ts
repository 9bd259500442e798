import assert from "node:assert/strict";
import fc from "fast-check";
import { cellText, textsIn } from "../../nodes/modbus-map/editor/cell-text";
import { noteFollowed, renamesBetween } from "../../nodes/common/editor/table/row-identity";
import { RowList } from "../../nodes/common/editor/table/row-list";
import { EXPONENT_TIES } from "../../nodes/modbus-map/editor/exponent-ties";
import { parseMap } from "../../src/maps/parse-map";

const listOf = (...names: string[]) =>
  new RowList(
    names.map((name, start) => ({ name, start })),
    EXPONENT_TIES,
  );
const saved = (list: RowList) => JSON.parse(JSON.stringify(list.rows));

/** Types over a cell, a key at a time. */
function type(list: RowList, index: number, text: string, key = "name") {
  for (let length = 0; length <= text.length; length++) list.edit(index, key, { ...saved(list)[index], [key]: text.slice(0, length) });
  list.endTyping();
}

function renames(list: RowList) {
  const found = renamesBetween(list.saved, list.rows, (name) => `${name} (deleted)`);
  return found && Object.fromEntries(found);
}

describe("the rows in a map's dialog", () => {
  it("tell of a rename and of a swap, whatever else has happened to them", () => {
    const list = listOf("a", "b", "c");
    type(list, 0, "b");
    type(list, 1, "a");
    type(list, 2, " d ");
    list.move(2, 0);
    list.convert((row) => ({ ...row, start: 40001 + Number(row.start) }));
    list.set([...list.rows, { name: "c", start: 40009 }]);
    assert.deepEqual(renames(list), { a: "b", b: "a", c: "d" });
  });

  it("do not pass a deleted row's nodes to a row that is given its name, but to one that is made anew", () => {
    const [renamed, retyped] = [listOf("a", "b"), listOf("a", "b")];
    for (const list of [renamed, retyped]) list.set(list.rows.slice(1));
    type(renamed, 0, "a");
    retyped.set([...retyped.rows, { name: "a", start: 5 }]);
    assert.deepEqual([renames(renamed), renames(retyped)], [{ a: "a (deleted)", b: "a" }, {}]);
  });

  it("keep a swap that is made in two saves, and tell of it once", () => {
    const first = listOf("a", "b");
    type(first, 0, "b");
    assert.equal(renames(first), undefined);
    const second = new RowList(first.rows, EXPONENT_TIES);
    type(second, 1, "a");
    assert.deepEqual(renames(second), { a: "b", b: "a" });
    noteFollowed(second.rows);
    assert.deepEqual(renames(new RowList(second.rows)), {}, EXPONENT_TIES);
  });

  it("keep each exponent on its register through any renames", () => {
    const rename = fc.tuple(fc.nat(3), fc.constantFrom("a", "ab", "b", "v", "w"));
    const property = fc.property(fc.array(rename), (steps) => {
      const rows = [{ name: "a" }, { name: "b" }, { name: "v", exponent: "a" }, { name: "w", exponent: "b" }];
      const list = new RowList(
        rows.map((row, start) => ({ ...row, start })),
        EXPONENT_TIES,
      );
      for (const [index, name] of steps) type(list, index, name);
      for (const [index, name] of ["p", "q", "r", "s"].entries()) type(list, index, name);
      assert.deepEqual(
        parseMap({ points: saved(list) }).points.map((point) => point.exponent?.point.start),
        [undefined, undefined, 0, 1],
      );
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("tie an exponent that is typed to the row that it names", () => {
    const list = listOf("sf", "sf2", "v");
    type(list, 2, "sf", "exponent");
    type(list, 2, "sf2", "exponent");
    type(list, 0, "x");
    type(list, 1, "y");
    assert.equal(list.rows[2].exponent, "y");
  });

  it("undo a typed cell, a move and a delete as one step each, in the numbering of now", () => {
    const list = listOf("a", "b", "c");
    const names = () => list.rows.map(({ name, start }) => `${name}${start}`).join(" ");
    type(list, 0, "long");
    list.move(0, 2);
    list.set(list.rows.slice(1));
    list.convert((row) => ({ ...row, start: Number(row.start) + 1 }));
    const states = [names()];
    while (list.undo() !== undefined) states.push(names());
    assert.deepEqual(states, ["c3 long1", "b2 c3 long1", "long1 b2 c3", "a1 b2 c3"]);
    assert.deepEqual(renames(list), {});
    list.redo();
    assert.deepEqual(renames(list), { a: "long" });
    list.move(0, 1);
    assert.equal(list.canRedo, false);
  });

  it("show texts and lists so that they read back the same, and keep a mistake as it was typed", () => {
    const texts = { 0: "stop", 16: "a = b: c", "-1": "fault" };
    assert.deepEqual(textsIn(cellText(texts)), texts);
    assert.deepEqual(textsIn("0x10: on\n\n"), { "0x10": "on" });
    for (const typed of ["0 = a\n0 = b", "0 = a\nrun", "${TEXTS}", '{"0":"a"}']) assert.equal(textsIn(typed), typed);
    const [point] = parseMap({ points: [{ name: "a", start: 0, noValue: cellText([1, 2]) }] }).points;
    assert.deepEqual(point.noValues, [1, 2]);
  });
});
