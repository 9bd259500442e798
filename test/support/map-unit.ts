import type { BusSettings } from "../../src/bus";
import { readPoints } from "../../src/features/points/read";
import { parseMap, type MapFields } from "../../src/maps/parse-map";
import type { RegisterMap } from "../../src/maps/types";
import { bytesOf, rtu, Scripted, textOf } from "./scripted-line";

/** What a unit does with a request: an exception's number, or nothing to serve it. */
export type Quirk = (code: number, start: number, count: number) => number | "ignore" | undefined;

export const range = (count: number, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** A unit that has only these holding registers. */
export const only =
  (offsets: number[], otherwise: number | "ignore" = 2): Quirk =>
  (code, start, count) =>
    code === 3 && range(count, start).every((offset) => offsets.includes(offset)) ? undefined : otherwise;

/** The driver on a line of units made of no code of ours. Register n holds 1000 + n, and `p<n>` is its point. */
export class PointsRig extends Scripted {
  readonly map: RegisterMap;
  readonly warnings: string[] = [];
  readonly states: string[] = [];
  /** For unit 1. Others serve everything. */
  quirk: Quirk;
  /** How many of the next replies are lost. */
  toLose = 0;
  /** How long the unit takes to answer. Its replies keep their order. */
  delayMs = 5;
  private lastReplyAt = 0;
  /** Each request as `<function> <start>+<count or value>`, with its unit before it unless that is 1. */
  private readonly calls: string[] = [];

  constructor(
    offsets: number[],
    quirk: Quirk,
    settings: Partial<BusSettings> = {},
    fields: MapFields = {},
    link: "serial" | "tcp" = "serial",
  ) {
    super({}, settings, link);
    this.quirk = quirk;
    this.map = parseMap({ points: offsets.map((start) => ({ name: `p${start}`, start, writable: true })), ...fields });
    this.bus.on("module", (_station, state) => this.states.push(state));
    this.line.answer = (request) => this.serve(bytesOf(request));
  }

  asked() {
    return this.calls.splice(0);
  }

  /** The values in the map's order, with "refused" for those that are. */
  async ask(offsets?: number[], handle = this.unit(1, "poll")) {
    const points = this.map.points.filter(({ start }) => offsets?.includes(start) ?? true);
    const readings = await readPoints(handle, this.map, points, (text) => this.warnings.push(text.render()));
    return readings.map(({ value, quality }) => (quality === "ok" ? value : quality));
  }

  read(offsets?: number[]) {
    return this.run(this.ask(offsets));
  }

  /** Reads once a second, and gives each read's values or its error's code. */
  async poll(times: number, offsets?: number[]) {
    const results = [];
    while (results.length < times) {
      results.push(await this.read(offsets).catch((error) => String(error.code ?? error)));
      await this.clock.advance(1000);
    }
    return results;
  }

  private serve(request: Buffer) {
    const [unit, code, start, count] = [request[0], request[1], request.readUInt16BE(2), request.readUInt16BE(4)];
    this.calls.push(`${unit === 1 ? "" : `unit ${unit}: `}${code} ${start}+${count}`);
    const fate = unit === 1 ? this.quirk(code, start, count) : undefined;
    if (fate === "ignore" || unit === 0 || this.toLose-- > 0) return;
    const words = () => [2 * count, ...range(count, 1000 + start).flatMap((word) => [word >> 8, word & 0xff])];
    const reply = fate ? [code | 0x80, fate] : [code, ...(code <= 4 ? words() : request.subarray(2, 6))];
    this.lastReplyAt = Math.max(this.lastReplyAt + 1, this.clock.now() + this.delayMs);
    this.line.say(rtu(textOf(Buffer.from([unit, ...reply]))), this.lastReplyAt - this.clock.now());
  }
}
