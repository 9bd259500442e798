import { readPoints } from "../features/points/read";
import { writePoints } from "../features/points/write";
import { LIBRARY } from "../maps/library";
import type { Point, RegisterMap } from "../maps/types";
import { planWrites } from "../maps/write-plan";
import type { Handle } from "../modules/handle";
import type { Text } from "../text";
import { input } from "../values";
import type { Choices } from "./choices";
import { pointSignal, type Signal } from "./signals";
import type { Readings, Source } from "./source";

/** A Modbus unit with a map. A point that is left out is not read either, since reading may clear it. */
export class MapSource implements Source {
  readonly signals: readonly Signal[];
  private readonly title: string | undefined;
  private readonly polled: readonly Point[];
  private readonly omitted: readonly Point[];

  constructor(
    private readonly name: string,
    private readonly map: RegisterMap,
    choices: Choices,
    private readonly warn: (text: Text) => void,
  ) {
    this.signals = map.points.map(pointSignal);
    this.title = LIBRARY.find(({ id }) => id === map.library)?.title;
    this.polled = map.points.filter(({ name, readable }) => readable && !choices.omits(name));
    this.omitted = map.points.filter(({ name }) => choices.omits(name));
  }

  async read(handle: Handle): Promise<Readings> {
    const { signals, title, polled } = this;
    const readings = polled.length > 0 ? await readPoints(handle, this.map, polled, this.warn, this.omitted) : [];
    return { signals, title, byLabel: new Map(readings.map((reading) => [reading.point.name, reading])) };
  }

  async write(handle: Handle, label: string, value: unknown): Promise<unknown> {
    const { written } = await writePoints(handle, this.map, planWrites(this.map.points, { [label]: value }, input(this.name)));
    return written.find(({ point }) => point.name === label)?.written;
  }
}
