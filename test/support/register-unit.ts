import type { BusSettings } from "../../src/bus";
import { readPoints } from "../../src/features/points/read";
import { writePoints } from "../../src/features/points/write";
import { parseMap, type MapFields } from "../../src/maps/parse-map";
import type { RegisterMap } from "../../src/maps/types";
import { planWrites } from "../../src/maps/write-plan";
import { input } from "../../src/values";
import { range, type Quirk } from "./map-unit";
import { bytesOf, rtu, Scripted, textOf } from "./scripted-line";

const hex = (word: number) => word.toString(16).toUpperCase();

/** The driver on a unit made of no code of ours, which keeps what is written. Its coils and registers are one table. */
export class RegisterRig extends Scripted {
  readonly map: RegisterMap;
  quirk: Quirk = () => undefined;
  /** Each request as `read <start>+<count>` or `write <start>: <values in hex>`. */
  private readonly calls: string[] = [];

  constructor(
    fields: MapFields,
    readonly cells: Record<number, number> = {},
    settings: Partial<BusSettings> = {},
  ) {
    super({}, settings, "serial");
    this.map = parseMap({ bitWrites: true, ...fields });
    this.line.answer = (request) => this.serve(bytesOf(request));
  }

  asked() {
    return this.calls.splice(0);
  }

  /** The values by name, with the quality in place of one that is missing. */
  async read(...names: string[]) {
    const points = this.map.points.filter(({ name }) => names.length === 0 || names.includes(name));
    const readings = await readPoints(this.unit(1), this.map, points);
    return Object.fromEntries(readings.map(({ point, value, quality }) => [point.name, quality === "ok" ? value : quality]));
  }

  async write(payload: object, { ifDifferent = false, unit = 1 } = {}) {
    return writePoints(this.unit(unit), this.map, planWrites(this.map.points, payload, input("msg.payload")), { ifDifferent });
  }

  /** Writes, and gives the requests that it took. */
  async requestsOf(payload: object, options = {}) {
    await this.run(this.write(payload, options));
    return this.asked();
  }

  private serve(request: Buffer) {
    const [code, start, word] = [request[1], request.readUInt16BE(2), request.readUInt16BE(4)];
    const valueAt = (index: number) => (code === 15 ? (request[7] >> index) & 1 : request.readUInt16BE(7 + 2 * index));
    const written = code <= 4 ? [] : code === 5 ? [Number(word > 0)] : code === 6 ? [word] : range(word).map(valueAt);
    this.calls.push(code <= 4 ? `read ${start}+${word}` : `write ${start}: ${written.map(hex).join(" ")}`);
    const fate = this.quirk(code, start, word);
    if (fate === "ignore") return;
    if (!fate) written.forEach((value, index) => (this.cells[start + index] = value));
    const held = code <= 4 ? range(word, start).map((offset) => this.cells[offset] ?? 0) : [];
    const data =
      code <= 2 ? [held.reduce((byte, bit, index) => byte | (bit << index), 0)] : held.flatMap((cell) => [cell >> 8, cell & 0xff]);
    const reply = fate ? [code | 0x80, fate] : [code, ...(code <= 4 ? [data.length, ...data] : request.subarray(2, 6))];
    this.line.say(rtu(textOf(Buffer.from([1, ...reply]))), 5);
  }
}
