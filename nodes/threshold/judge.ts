// What a message to the threshold node is: an error, a reading, or a reading, permits and limits by their names.
import type { Clock } from "../../src/clock";
import { Permits } from "../../src/features/permits";
import { Threshold, type Decision } from "../../src/features/threshold";
import { input, isRecord, parseBoolean, parseNumber, type Given } from "../../src/values";
import { nameByTopic, valuesIn } from "../common/runtime/named-values";
import type { Message } from "../common/runtime/settings";
import { orNothing } from "../common/runtime/write-target";
import type { Advice } from "./advice";
import type { KeptLimits } from "./kept-limits";
import type { Route } from "./route";
import type { Senders } from "./senders";
import type { Setup } from "./settings";

/** A message that gives only permits or limits is not answered, so it has no decision. */
export interface Verdict {
  readonly decision?: Decision;
  readonly error?: unknown;
}

export interface JudgeParts {
  readonly clock: Clock;
  readonly setup: Setup;
  readonly limits: KeptLimits;
  readonly route: Route;
  readonly advice: Advice;
  readonly senders: Senders;
}

export class Judge {
  private readonly threshold: Threshold;
  private readonly permits: Permits;
  private readonly names: readonly string[];

  /** `switchOff` is for the decisions that answer no reading: silence, and a permit that is lost. */
  constructor(
    private readonly parts: JudgeParts,
    switchOff: (decision: Decision) => void,
  ) {
    const { clock, setup } = parts;
    this.names = [setup.reading, ...setup.permits.keys(), ...setup.remembered];
    this.threshold = new Threshold(clock, setup.timing, switchOff);
    const lost = (permit: string): void => switchOff(this.lacking(permit, null));
    this.permits = new Permits(clock, [...setup.permits.keys()], setup.timing.staleAfterMs, lost);
  }

  judge(msg: Message): Verdict {
    try {
      if (!msg.error) return this.parts.setup.reading ? this.judgeNamed(msg) : this.judgeUnnamed(msg);
      // The failure may be that of a permit's sender, and the next reading must not switch on again before that is back.
      this.permits.clear();
      // It raises nothing, or a Catch node that watches this node too would feed it its own errors.
      return { decision: this.threshold.fault() };
    } catch (error) {
      return { decision: this.threshold.fault(), error };
    }
  }

  stop(): void {
    this.threshold.stop();
    this.permits.clear();
  }

  private lacking(permit: string, value: number | null): Decision {
    return { ...this.threshold.forbid(value, "no-permit"), permit };
  }

  /** The values of the names that the node knows. An object under such a name's own topic stands for it, and is no value. */
  private knownIn(msg: Message): Given[] {
    const isKnown = (name: string): boolean => this.names.includes(name);
    const given = valuesIn(msg, isKnown);
    if (isRecord(msg.payload)) {
      const name = nameByTopic(msg, isKnown);
      if (given.every((each) => each.name !== name)) given.push({ name, value: null, field: input("msg.payload") });
    } else if (given[0]?.name === "") this.parts.advice.noteNameless();
    return given.filter(({ name }) => isKnown(name));
  }

  /** Whatever has another name is passed over, so no other number can pass for the reading. */
  private judgeNamed(msg: Message): Verdict {
    const { setup, limits, senders } = this.parts;
    const given = this.knownIn(msg);
    const isLimit = ({ name }: Given): boolean => setup.remembered.includes(name);
    for (const { name } of given.filter((each) => !isLimit(each))) senders.note(name, msg);
    if (senders.error) throw senders.error;
    for (const { name, value, field } of given.filter(({ name }) => setup.permits.has(name))) {
      if (orNothing(() => parseBoolean(value, field)) === setup.permits.get(name)) this.permits.give(name);
      else this.permits.withdraw(name);
    }
    limits.setAll(given.filter(isLimit));
    const reading = given.find(({ name }) => name === setup.reading);
    return reading ? this.judgeReading(msg, reading.value) : {};
  }

  private judgeUnnamed(msg: Message): Verdict {
    this.parts.advice.check(msg);
    return this.judgeReading(msg, msg.payload);
  }

  private judgeReading(msg: Message, reading: unknown): Verdict {
    const { setup, limits, route } = this.parts;
    const value = orNothing(() => parseNumber(reading, input("msg.payload")));
    if (value === undefined) return { decision: this.threshold.fault(), error: setup.error };
    route.note(msg);
    if (setup.error) throw setup.error;
    const complete = limits.complete(msg);
    if (!complete) return { decision: this.threshold.forbid(value, "no-limits") };
    const ownLimits = setup.limitsOf(complete);
    const { missing } = this.permits;
    return { decision: missing === undefined ? this.threshold.judge(value, ownLimits) : this.lacking(missing, value) };
  }
}
