import type { Model } from "../../catalog/types";
import { DconError } from "../../errors";
import { pointsNamed } from "../../maps/parse-map";
import type { RegisterMap } from "../../maps/types";
import { excerpt, t } from "../../text";
import { input, isRecord, keysOf, parseRecord, refuse } from "../../values";
import { Device, type Site } from "../device/device";
import { withCrc } from "../modbus/crc";
import { isWrite, serve } from "../modbus/functions";
import type { Frame } from "../wire/frame";
import { parseWorld } from "../world";
import { oddReply } from "./library";
import { MapMemory } from "./memory";

/** The map as it is now, or why there is none. */
export type MapSource = () => RegisterMap | DconError;

export const MAP_MODEL: Model = { name: "map", title: "map", protocol: "modbus", vendors: [], features: [], source: "user" };

const BROADCAST = 0;
const ILLEGAL_ADDRESS = 2;
const TABLE_OF = { 1: "coil", 2: "discrete", 3: "holding", 4: "input", 5: "coil", 6: "holding", 15: "coil", 16: "holding" } as const;
const POINTS = input("msg.payload.points");

function readsUnreadable(table: MapMemory["tables"]["holding"], data: Buffer): boolean {
  const [start, count] = [data.readUInt16BE(0), data.readUInt16BE(2)];
  return Array.from({ length: count }, (_, index) => table.get(start + index)).some((place) => place?.isReadable === false);
}

/** Gives the reply from its function code on. */
function answer({ tables, map }: MapMemory, code: number, data: Buffer): number[] {
  const odd = oddReply(map, code, data);
  if (odd) return odd;
  const name = TABLE_OF[code as keyof typeof TABLE_OF] as keyof typeof tables | undefined;
  if (name && tables[name].size === 0) return [code | 0x80, ILLEGAL_ADDRESS];
  if (name && !isWrite(code) && readsUnreadable(tables[name], data)) return [code | 0x80, ILLEGAL_ADDRESS];
  const { coil: coils, discrete, holding: registers, input: inputRegisters } = tables;
  return serve({ coils, discrete, registers, inputRegisters, noteStore: () => undefined }, code, data);
}

/** A Modbus unit that has just what a map lists. It starts afresh when the map changes, and is silent while there is none. */
export class MapUnit extends Device {
  private memory: MapMemory | undefined;
  private readonly startedAt: number;
  private elapsedMs = 0;

  constructor(
    private readonly source: MapSource,
    address: number,
    site: Site,
  ) {
    super(MAP_MODEL, address, site);
    this.startedAt = site.agenda.now();
  }

  /** Applies a simulate node's payload. If any part is invalid, nothing is changed. */
  apply(payload: unknown): void {
    const { points, ...others } = parseRecord(payload, input("msg.payload"), ["points", "online", "replyDelay", "powerCycle"]);
    const world = Object.keys(others).length > 0 ? parseWorld(others, this.model) : {};
    if (isRecord(payload) && "points" in payload) this.prepare(points)();
    this.set(world);
  }

  protected respond({ protocol, bytes }: Frame): Frame | undefined {
    if (protocol !== "modbus") return undefined;
    const [unit, code] = [bytes.readUInt8(0), bytes.readUInt8(1)];
    if (unit === BROADCAST ? !isWrite(code) : unit !== this.stored.address) return undefined;
    const memory = this.memoryNow();
    if (memory instanceof DconError) return undefined;
    const reply = answer(memory, code, bytes.subarray(2, -2));
    return unit === BROADCAST ? undefined : { protocol, bytes: withCrc([unit, ...reply]) };
  }

  private prepare(values: unknown): () => void {
    const memory = this.memoryNow();
    if (memory instanceof DconError) throw memory;
    if (!isRecord(values)) throw refuse(POINTS, values, t`an object of point names and their values`);
    const named = pointsNamed(memory.map, keysOf(values, POINTS), POINTS);
    return memory.prepare(
      named.map((point) => ({ point, value: values[point.name], field: input(`${POINTS.name}.${excerpt(point.name)}`) })),
    );
  }

  private memoryNow(): MapMemory | DconError {
    const map = this.source();
    if (map instanceof DconError) return map;
    if (this.site.lively) this.elapsedMs = this.site.agenda.now() - this.startedAt;
    if (this.memory?.map !== map) this.memory = new MapMemory(map, () => this.elapsedMs, this.stored.address);
    return this.memory;
  }
}
