// Most addresses of a search are empty, so it cannot give each the bus's timeout and retries. Yet one lost frame must not leave a
// module that is there unnamed. So only the first question to an address is short, and is not repeated after a silence:
//
//   $012   no reply    after the search's short timeout: nothing is at address 1
//   $022   !02400600   something is at address 2
//   $02M   no reply    later questions get the bus's full timeout, and a second try
//   $02M   !027060
import { profileFor, type BusSettings, type Owner, type Turn } from "../bus";
import { findModel } from "../catalog/lookup";
import type { Identity } from "../dialects/dcon/identity";
import { PROBES, unanswered, type Ask, type Found, type Probe } from "../dialects/probes";
import { DconError, hasCode, unreachable } from "../errors";
import type { Modules } from "../modules/modules";
import { HungUp, isAnswer } from "../protocol/answers";
import type { Reply, Request } from "../protocol/request";

export interface ProbeOptions {
  /** The timeout of the first question, which shows whether anything is at the address. */
  readonly timeoutMs: number;
  /** The later questions get that short timeout too, and the first of them to go unanswered ends the probe as `unnamed`. */
  readonly hurried?: boolean;
  /** Called for each late reply to the first question. Such a frame proves nothing, but makes the address worth a recheck. */
  readonly onLateReply?: () => void;
}

/**
 * - `unnamed`: it is there, but a hurried look did not learn what it is.
 * - `garbled`: something answered on the bus's own settings, but never intelligibly.
 */
export type ProbeResult = { readonly kind: "found" | "unnamed"; readonly found: Found } | { readonly kind: "garbled" | "nothing" };

class OutOfTime extends Error {}

/** The module's own name is tried before the model's title: a bare 4060 is shown as an R4060, but may lack an R4060's commands. */
function identityFrom({ protocol, name, model }: Found): Identity {
  const named = name !== null && model !== null ? [name, model].map(findModel) : [];
  // An ADAM has the same name in both protocols, so the model must also be of the protocol that it answered in.
  return { name: name ?? undefined, model: named.find((each) => each?.protocol === protocol) };
}

function unnamed({ protocol, address, baudRate, checksum }: Probe): Found {
  return { protocol, address, name: null, model: null, firmware: null, baudRate, checksum: PROBES[protocol].hasChecksum ? checksum : null };
}

/** A probe for each listed device that would not hear one with the bus's own baud rate and checksum setting. */
export function probesOfListed(settings: BusSettings): Probe[] {
  return (settings.stations ?? []).flatMap(({ protocol, address, baudRate = settings.baudRate, checksum = settings.checksum }) =>
    baudRate === settings.baudRate && checksum === settings.checksum ? [] : [{ protocol, address, baudRate, checksum }],
  );
}

/** Looks at one address at a time. It only reads, one question a turn, in the time that flows leave over. */
export class Searcher {
  constructor(
    private readonly modules: Modules,
    private readonly owner: Owner,
  ) {}

  /** Whether the link can change its baud rate. This waits for the port to open. */
  async canTune(): Promise<boolean> {
    const link = await this.inBackground(() => Promise.resolve(this.modules.bus.link));
    return link.kind === "up" && link.connection.setBaudRate !== undefined;
  }

  /** Whether it asks as the flows do at this address. */
  hasOwnSettings(probe: Probe): boolean {
    const { baudRate, checksum } = profileFor(this.modules.bus.settings, probe);
    return probe.baudRate === baudRate && probe.checksum === checksum;
  }

  /** A device that is marked as not fitted is not asked. */
  async look(probe: Probe, options: ProbeOptions): Promise<ProbeResult> {
    if (this.modules.devices.isNotFitted(probe)) return { kind: "nothing" };
    try {
      const found = await PROBES[probe.protocol].probe(probe, this.askFor(probe, options));
      if (found && this.hasOwnSettings(probe)) this.modules.at(found).identity.lastSeen = identityFrom(found);
      return found ? { kind: "found", found } : { kind: "nothing" };
    } catch (error) {
      if (error instanceof OutOfTime) return { kind: "unnamed", found: unnamed(probe) };
      unanswered(error);
      return { kind: this.hasOwnSettings(probe) && hasCode(error, "CHECKSUM", "BAD_REPLY") ? "garbled" : "nothing" };
    }
  }

  private askFor(probe: Probe, { hurried, onLateReply, ...options }: ProbeOptions): Ask {
    const { settings } = this.modules.bus;
    const profile = profileFor(settings, probe);
    const timeoutMs = Math.max(options.timeoutMs, profile.isKnownToBeSlow && this.hasOwnSettings(probe) ? profile.timeoutMs : 0);
    const fullMs = Math.max(timeoutMs, settings.timeoutMs);
    return (request, first = false) => {
      const purpose = { kind: "search", baudRate: probe.baudRate, timeoutMs: first || hurried ? timeoutMs : fullMs } as const;
      let missed = false;
      const apart = this.apart(request, probe, () => (missed ? onLateReply?.() : undefined));
      const once = (): ReturnType<Ask> => this.send({ ...apart, purpose });
      return once().catch((error: unknown) => {
        missed = first && hasCode(error, "TIMEOUT");
        const silence = !first && hasCode(error, "TIMEOUT");
        if (hurried && !first && unreachable(error)) throw new OutOfTime();
        if (silence || hasCode(error, "CHECKSUM", "BAD_REPLY")) return once();
        throw error;
      }) as Promise<never>;
    };
  }

  private send<T>(request: Request<T>): Promise<T> {
    return this.inBackground(async (turn) => {
      try {
        return await turn.ask(request);
      } catch (error) {
        // Some servers hang up when asked for a unit that they lack. That means no more than a silence.
        throw error instanceof HungUp ? new DconError("TIMEOUT", error.text) : error;
      }
    });
  }

  /**
   * Keeps the replies of probes with different line settings apart. The bus expects a late reply to each unanswered request, and would
   * discard a module's true replies, one by one, as late replies to probes at another baud rate or checksum setting. `fits` is called
   * for each frame that answers the request.
   */
  private apart<T>(request: Request<T>, probe: Probe, fits: () => void): Request<T> {
    const { reply } = request;
    const signature = this.hasOwnSettings(probe) ? reply.signature : `${reply.signature} ${probe.baudRate} ${probe.checksum}`;
    const judge: Reply<T>["judge"] = (frame) => {
      if (this.modules.bus.baudRateNow !== probe.baudRate) return { kind: "foreign" };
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
