import type { Item } from "./reading";

/** Enough for every channel of every address; a flow that asks for ever new Modbus ranges must not fill the memory. */
const MOST_REMEMBERED = 10_000;

/** What was last sent, for `onChange`. Values are compared with that, so that a slow drift gets through a deadband too. */
export class Changes {
  private readonly sent = new Map<string, { readonly value: unknown; readonly quality: unknown; readonly failedWrites?: number }>();

  constructor(private readonly deadband: number) {}

  differs(key: string, { value, details, event, failedWrites }: Item): boolean {
    const last = this.sent.get(key);
    if (!last || event || last.quality !== details?.quality || last.failedWrites !== failedWrites) return true;
    if (Object.is(comparable(value), last.value)) return false;
    return !(typeof value === "number" && typeof last.value === "number" && Math.abs(value - last.value) <= this.deadband);
  }

  remember(key: string, { value, details, failedWrites }: Item): void {
    if (this.sent.size >= MOST_REMEMBERED) this.forget();
    this.sent.set(key, { value: comparable(value), quality: details?.quality, failedWrites });
  }

  forget(): void {
    this.sent.clear();
  }
}

/** As text, since the flow may change an object that it has been sent. */
function comparable(value: unknown): unknown {
  return typeof value === "object" && value !== null ? JSON.stringify(value) : value;
}
