import assert from "node:assert/strict";
import fc from "fast-check";
import { planReads } from "../../src/maps/read-plan";
import { holdsBits, TABLE_NAMES, type ReadLimits, type Span } from "../../src/maps/types";

const SEEDED = { seed: 7244, numRuns: 400 };
const offsetsOf = ({ start, count }: Span) => Array.from({ length: count }, (_, index) => start + index);
const holding = (start: number, count = 1): Span => ({ table: "holding", start, count });
const shape = (reads: Span[]) => reads.map(({ start, count }) => `${start}+${count}`).join(" ");

function longestGap(read: Span, listed: readonly Span[]) {
  const cells = new Set(listed.filter(({ table }) => table === read.table).flatMap(offsetsOf));
  const marks = offsetsOf(read).map((offset) => (cells.has(offset) ? " " : "x"));
  return Math.max(
    ...marks
      .join("")
      .split(" ")
      .map((gap) => gap.length),
  );
}

const crosses = ({ start, count }: Span, offset: number) => start < offset && offset < start + count;

/** Tries every way to part the points. */
function fewestReads(points: Span[], { maxGap, maxCount }: ReadLimits, breaks: number[]) {
  const crossed = (span: Span) => String(breaks.filter((offset) => crosses(span, offset)));
  const fits = (mask: number) => {
    const group = points.filter((_, index) => mask & (1 << index));
    const start = Math.min(...group.map((point) => point.start));
    const read = holding(start, Math.max(...group.map((point) => point.start + point.count)) - start);
    const listed = points.filter((point) => crossed(point) === crossed(read));
    return read.count <= maxCount && group.every((point) => listed.includes(point)) && longestGap(read, listed) <= maxGap;
  };
  const fitting = Array.from({ length: 1 << points.length }, (_, mask) => mask > 0 && fits(mask));
  const fewest = [0];
  for (let mask = 1; mask < fitting.length; mask++) {
    fewest[mask] = Infinity;
    for (let part = mask; part > 0; part = (part - 1) & mask)
      if (fitting[part]) fewest[mask] = Math.min(fewest[mask], fewest[mask ^ part] + 1);
  }
  return fewest.at(-1);
}

describe("the read plan", () => {
  it("reads a meter's three runs of floats in three exchanges, or in one if it may bridge them", () => {
    const floats = [0, 2, 4, 6, 8, 10, 12, 14, 16, 52, 70, 72].map((start) => holding(start, 2));
    assert.equal(shape(planReads(floats, { maxGap: 0, maxCount: 125 })), "0+18 52+2 70+4");
    assert.equal(shape(planReads(floats, { maxGap: 34, maxCount: 125 })), "0+74");
    assert.equal(shape(planReads(floats, { maxGap: 34, maxCount: 125 }, { holding: new Set([60]) })), "0+54 70+4");
  });

  it("takes 2,000 bits in a read, whatever maxCount is", () => {
    const coils = Array.from({ length: 2001 }, (_, start): Span => ({ table: "coil", start, count: 1 }));
    assert.equal(shape(planReads(coils, { maxGap: 0, maxCount: 10 })), "0+2000 2000+1");
  });

  it("holds every point once and whole, and keeps the limits and the breaks", () => {
    const point = fc
      .record({ table: fc.constantFrom(...TABLE_NAMES), start: fc.nat(200), count: fc.constantFrom(1, 2, 4, 9) })
      .map((span) => (holdsBits(span.table) ? { ...span, count: 1 } : span));
    const limits = fc.record({ maxGap: fc.constantFrom(0, 0, 1, 7, 200), maxCount: fc.integer({ min: 9, max: 125 }) });
    const property = fc.property(
      fc.array(point, { maxLength: 150, size: "max" }),
      limits,
      fc.array(fc.nat(200)),
      (points, limits, breaks) => {
        const reads = planReads(points, limits, Object.fromEntries(TABLE_NAMES.map((table) => [table, breaks])));
        const planned = reads.flatMap((read) => read.points);
        assert.ok(planned.length === points.length && points.every((each) => planned.includes(each)));
        for (const read of reads) {
          assert.ok(read.count <= (holdsBits(read.table) ? 2000 : limits.maxCount));
          assert.ok(longestGap(read, points) <= limits.maxGap);
          for (const each of read.points) {
            assert.ok(each.table === read.table && each.start >= read.start && each.start + each.count <= read.start + read.count);
            assert.ok(breaks.every((offset) => crosses(each, offset) === crosses(read, offset)));
          }
        }
      },
    );
    fc.assert(property, SEEDED);
  });

  it("has as few reads as a brute force finds", () => {
    const point = fc.tuple(fc.nat(16), fc.integer({ min: 1, max: 4 })).map((span) => holding(...span));
    const limits = fc.record({ maxGap: fc.nat(3), maxCount: fc.integer({ min: 4, max: 10 }) });
    const property = fc.property(
      fc.array(point, { maxLength: 7 }),
      limits,
      fc.array(fc.nat(20), { maxLength: 2 }),
      (points, limits, breaks) => {
        assert.equal(planReads(points, limits, { holding: breaks }).length, fewestReads(points, limits, breaks));
      },
    );
    fc.assert(property, SEEDED);
  });
});
