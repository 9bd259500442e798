import type { Request } from "../../protocol/request";

interface Silences {
  count: number;
  lastAt: number;
  /** How many of them came after the module had answered something else. */
  singledOut: number;
}

/** A request that its module leaves unanswered while it answers others, such as a read of an address that it lacks. */
export type Ignored = Readonly<Silences>;

const SILENCES_TO_IGNORED = 3;
const MOST_KEPT = 64;

const keyOf = ({ bytes, subjectBytes }: Request): string => bytes.toString("latin1", 0, subjectBytes);

/** One module's requests that met silence when they were last sent. */
export class UnansweredRequests {
  private readonly byRequest = new Map<string, Silences>();

  /** `heardAt` is when the module last answered anything. */
  add(request: Request, heardAt: number, now: number): void {
    const key = keyOf(request);
    const silences = this.byRequest.get(key) ?? { count: 0, lastAt: Infinity, singledOut: 0 };
    if (heardAt > silences.lastAt) silences.singledOut++;
    silences.count++;
    silences.lastAt = now;
    this.byRequest.delete(key);
    this.byRequest.set(key, silences);
    for (const oldest of this.byRequest.keys()) if (this.byRequest.size > MOST_KEPT) this.byRequest.delete(oldest);
  }

  answered(request: Request): void {
    if (this.byRequest.size > 0) this.byRequest.delete(keyOf(request));
  }

  ignored(request: Request): Ignored | undefined {
    const silences = this.byRequest.size > 0 ? this.byRequest.get(keyOf(request)) : undefined;
    return silences && silences.count >= SILENCES_TO_IGNORED && silences.singledOut > 0 ? silences : undefined;
  }

  /** The module was silent altogether, which says nothing of any one request. */
  resetSingledOut(): void {
    for (const silences of this.byRequest.values()) silences.singledOut = 0;
  }
}
