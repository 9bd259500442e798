import type { Owner, Turn } from "../bus";
import { findModel } from "../catalog/lookup";
import type { Identity } from "../dialects/dcon/identity";
import { PROBES, unanswered, type Ask, type Found, type Probe } from "../dialects/probes";
import { DconError, hasCode, unreachable } from "../errors";
import type { Modules } from "../modules/modules";
import { HungUp, isAnswer } from "../protocol/answers";
import type { Reply, Request } from "../protocol/request";

export interface Patience {
  /** For the question that shows whether anybody is there. */
  readonly timeoutMs: number;
  /** The other questions get no more time than that, and the first to go unanswered ends them. */
  readonly hurried?: boolean;
  /** Called for each frame that fits that question after its wait has ended. Such a frame proves nothing, but is worth a second look. */
  readonly heardLate?: () => void;
}

/**
 * - `unnamed`: it is there, but a hurried look did not learn what it is.
 * - `garbled`: something answered on the bus's own settings, but never intelligibly.
 */
export type Sight = { readonly kind: "found" | "unnamed"; readonly found: Found } | { readonly kind: "garbled" | "nothing" };

class OutOfTime extends Error {}

/** By its name, not the model's title: a bare 4060 is shown as an R4060, but may lack an R4060's commands. */
function identityFrom({ protocol, name, model }: Found): Identity {
  const named = name !== null && model !== null ? [name, model].map(findModel) : [];
  // An ADAM has one name in both protocols.
  return { name: name ?? undefined, model: named.find((each) => each?.protocol === protocol) };
}

function unnamed({ protocol, address, baudRate, checksum }: Probe): Found {
  return { protocol, address, name: null, model: null, firmware: null, baudRate, checksum: PROBES[protocol].hasChecksum ? checksum : null };
}

/** Looks at one address at a time. It only reads, one question a turn, in the time that flows leave over. */
export class Searcher {
  private currentRate: number;

  constructor(
    private readonly modules: Modules,
    private readonly owner: Owner,
  ) {
    this.currentRate = modules.bus.settings.baudRate;
  }

  /** Waits for the port to open. */
  async canTune(): Promise<boolean> {
    const link = await this.inBackground(() => Promise.resolve(this.modules.bus.link));
    return link.kind === "up" && link.connection.setBaudRate !== undefined;
  }

  hasOwnSettings({ baudRate, checksum }: Probe): boolean {
    const { settings } = this.modules.bus;
    return baudRate === settings.baudRate && checksum === settings.checksum;
  }

  async look(probe: Probe, patience: Patience): Promise<Sight> {
    try {
      const found = await PROBES[probe.protocol].probe(probe, this.askFor(probe, patience));
      if (found && this.hasOwnSettings(probe)) this.modules.at(found).identity.lastSeen = identityFrom(found);
      return found ? { kind: "found", found } : { kind: "nothing" };
    } catch (error) {
      if (error instanceof OutOfTime) return { kind: "unnamed", found: unnamed(probe) };
      unanswered(error);
      return { kind: this.hasOwnSettings(probe) && hasCode(error, "CHECKSUM", "BAD_REPLY") ? "garbled" : "nothing" };
    }
  }

  private askFor(probe: Probe, { timeoutMs, hurried, heardLate }: Patience): Ask {
    const fullMs = Math.max(timeoutMs, this.modules.bus.settings.timeoutMs);
    return (request, first = false) => {
      const purpose = { kind: "search", baudRate: probe.baudRate, timeoutMs: first || hurried ? timeoutMs : fullMs } as const;
      let missed = false;
      const apart = this.apart(request, probe, () => (missed ? heardLate?.() : undefined));
      const once = (): ReturnType<Ask> => this.send({ ...apart, purpose }, probe);
      return once().catch((error: unknown) => {
        missed = first && hasCode(error, "TIMEOUT");
        const silence = !first && hasCode(error, "TIMEOUT");
        if (hurried && !first && unreachable(error)) throw new OutOfTime();
        if (silence || hasCode(error, "CHECKSUM", "BAD_REPLY")) return once();
        throw error;
      }) as Promise<never>;
    };
  }

  private send<T>(request: Request<T>, probe: Probe): Promise<T> {
    return this.inBackground(async (turn) => {
      this.currentRate = probe.baudRate;
      try {
        return await turn.ask(request);
      } catch (error) {
        // Some servers hang up when asked for a unit that they lack. That means no more than a silence.
        throw error instanceof HungUp ? new DconError("TIMEOUT", error.text) : error;
      } finally {
        this.currentRate = this.modules.bus.settings.baudRate;
      }
    });
  }

  /**
   * The bus waits for late replies to all that went unanswered. One at another baud rate or checksum setting can never pass
   * for the next probe's, and a module's true replies would be spent on them one by one.
   */
  private apart<T>(request: Request<T>, probe: Probe, fits: () => void): Request<T> {
    const { reply } = request;
    const signature = this.hasOwnSettings(probe) ? reply.signature : `${reply.signature} ${probe.baudRate} ${probe.checksum}`;
    const judge: Reply<T>["judge"] = (frame) => {
      if (this.currentRate !== probe.baudRate) return { kind: "foreign" };
      const verdict = reply.judge(frame);
      if (isAnswer(verdict)) fits();
      return verdict;
    };
    return { ...request, reply: { ...reply, signature, judge } };
  }

  private inBackground<T>(work: (turn: Turn) => Promise<T>): Promise<T> {
    return this.modules.bus.run({ lane: "background", owner: this.owner, work });
  }
}
