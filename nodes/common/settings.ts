import { DconError } from "../../src/errors";
import { t } from "../../src/text";
import { input, isBlank, isRecord, parseBoolean, parseChoice, parseInteger, refuse, setting, type Parser } from "../../src/values";

export type Message = Record<string, unknown>;

/** A setting that may be `"msg"`. A poll has no message, and takes the default. */
export interface Dynamic<T> {
  /** Absent if it comes from the message. */
  readonly fixed?: T;
  get(msg: Message | undefined): T;
}

/** The longest delay that Node.js timers take. */
export const LONGEST_MS = 2 ** 31 - 1;

export function needsValue(key: string): DconError {
  return new DconError("BAD_CONFIG", t`${key} comes from the message, but this node also works without one. Give it a value`);
}

/** Reads a node's saved fields. A blank one takes its default; a wrong one is `BAD_CONFIG`. */
export class Settings {
  constructor(
    private readonly config: Readonly<Record<string, unknown>>,
    private readonly environment: (name: string) => unknown,
  ) {}

  isBlank(key: string): boolean {
    return isBlank(this.config[key]);
  }

  isFromMessage(key: string): boolean {
    return String(this.raw(key)).trim().toLowerCase() === "msg";
  }

  /** Without a `fallback`, the field is required. */
  get<T>(key: string, parse: Parser<T>, fallback?: unknown): T {
    const raw = this.raw(key);
    if (isBlank(raw) && fallback === undefined) throw new DconError("BAD_CONFIG", t`${key} is not set. Open the node and fill it in`);
    return parse(isBlank(raw) ? fallback : raw, setting(key));
  }

  text(key: string, fallback?: string): string {
    return this.get(key, (value) => String(value).trim(), fallback);
  }

  boolean(key: string): boolean {
    return this.get(key, parseBoolean, false);
  }

  integer(key: string, min: number, max: number, fallback?: number): number {
    return this.get(key, (value, field) => parseInteger(value, field, min, max), fallback);
  }

  choice<T extends string | number>(key: string, choices: readonly T[], fallback = choices[0]): T {
    return this.get(key, (value, field) => parseChoice(value, field, choices), fallback);
  }

  /** An array or an object, which an environment variable can only give as JSON. */
  structure<T>(key: string, parse: Parser<T>, fallback: unknown): T {
    return this.get(
      key,
      (value, field) => {
        try {
          return parse(typeof value === "string" ? JSON.parse(value) : value, field);
        } catch (error) {
          throw error instanceof SyntaxError ? refuse(field, value, t`valid JSON`) : error;
        }
      },
      fallback,
    );
  }

  /** Takes the message's property of the same name, but only if the field says so. */
  dynamic<T>(key: string, parse: Parser<T>, fallback?: unknown): Dynamic<T> {
    if (!this.isFromMessage(key)) {
      const fixed = this.get(key, parse, fallback);
      return { fixed, get: () => fixed };
    }
    return {
      get(msg) {
        if (msg) return parse(msg[key], input(`msg.${key}`));
        if (fallback === undefined) throw needsValue(key);
        return parse(fallback, setting(key));
      },
    };
  }

  operation<T extends string>(operations: readonly T[], fallback = operations[0]): Dynamic<T> {
    return this.dynamic("operation", (value, field) => parseChoice(value, field, operations), fallback);
  }

  private raw(key: string): unknown {
    return this.expand(this.config[key], key);
  }

  /** Node-RED fills in a field that is one variable and nothing else, and leaves it as it is if that is unset. */
  private expand(value: unknown, key: string): unknown {
    if (Array.isArray(value)) return value.map((item) => this.expand(item, key));
    if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, this.expand(item, key)]));
    if (typeof value !== "string") return value;
    return value.replace(/\$\{([^}\s]+)\}/g, (_, name: string) => {
      const found = this.environment(name);
      if (isBlank(found)) throw new DconError("BAD_CONFIG", t`${key} uses the environment variable ${name}, which is not set`);
      return String(found);
    });
  }
}
