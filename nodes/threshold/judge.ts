// What a message to the threshold node is: an error, a reading, or permits and limits by name.
import type { Clock } from "../../src/clock";
import { DconError } from "../../src/errors";
import { Permits } from "../../src/features/permits";
import { Threshold, type Decision } from "../../src/features/threshold";
import { t } from "../../src/text";
import { input, isRecord, parseBoolean, parseNumber, type Given } from "../../src/values";
import { valuesIn } from "../common/runtime/named-values";
import type { Message } from "../common/runtime/settings";
import type { Advice } from "./advice";
import type { KeptLimits } from "./kept-limits";
import type { Route } from "./route";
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
}

/** A node that sends a permit may send other numbers too, and none of them must be taken for the reading. */
export class SeveralSensors extends DconError {
  constructor() {
    super(
      "BAD_INPUT",
      t`Readings have come from several sensors, so the output stays off until the node is deployed again. Clear Split on the nodes that send permits or limits`,
    );
  }
}

function orNothing<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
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
    this.names = [...setup.permits.keys(), ...setup.remembered];
    this.threshold = new Threshold(clock, setup.timing, switchOff);
    const lost = (permit: string): void => switchOff(this.lacking(permit, null));
    this.permits = new Permits(clock, [...setup.permits.keys()], setup.timing.staleAfterMs, lost);
  }

  judge(msg: Message): Verdict {
    try {
      if (!msg.error) return this.takeNamed(msg) ? {} : this.judgeReading(msg);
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

  /** False if the message is meant as a reading. An object never is, and its other names are passed over. */
  private takeNamed(msg: Message): boolean {
    if (this.names.length === 0) return false;
    const isKnown = (name: string): boolean => this.names.includes(name);
    const given = valuesIn(msg, isKnown).filter(({ name }) => isKnown(name));
    const { permits: needed } = this.parts.setup;
    const isPermit = ({ name }: Given): boolean => needed.has(name);
    for (const { name, value, field } of given.filter(isPermit)) {
      if (orNothing(() => parseBoolean(value, field)) === needed.get(name)) this.permits.give(name);
      else this.permits.withdraw(name);
    }
    this.parts.limits.setAll(given.filter((each) => !isPermit(each)));
    return given.length > 0 || isRecord(msg.payload);
  }

  private judgeReading(msg: Message): Verdict {
    const { setup, limits, route, advice } = this.parts;
    advice.check(msg);
    if (this.names.length > 0 && advice.hasSeveralSensors) throw new SeveralSensors();
    const value = orNothing(() => parseNumber(msg.payload, input("msg.payload")));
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
