import { DconError } from "../../../src/errors";
import { LIMITS } from "../../../src/limits";
import { excerpt, t, type Text } from "../../../src/text";
import {
  checkSize,
  input,
  isBlank,
  isRecord,
  parseBoolean,
  parseChoice,
  parseInteger,
  parseText,
  refuse,
  setting,
  shortText,
  type Parser,
} from "../../../src/values";

export type Message = Record<string, unknown>;

/** A setting that may be `"msg"`. A poll has no message, and takes the default. */
export interface Dynamic<T> {
  /** Absent if it comes from the message. */
  readonly fixed?: T;
  get(msg: Message | undefined): T;
}

/**
 * The fields for which an empty variable stands for the default. Every other field refuses one, since its default could move an
 * output, lift a guard, or give another value that looks right.
 */
const EMPTY_MEANS_DEFAULT = new Set(
  [
    "topic model channel count interval onChange deadband split labels store tripAfter autoReset", // flow nodes
    "from to protocols deep", // the scan
    "transport port baudRate parity stopBits checksum echo lowLatency timeout retries gap maxWait language modules", // the bus
    "map points maxGap maxCount writeMultiple", // maps
  ].flatMap((keys) => keys.split(" ")),
);

export function needsValue(key: string): DconError {
  return new DconError("BAD_CONFIG", t`${key} comes from the message, but this node also works without one. Give it a value`);
}

export function emptyVariableText(key: string, name: string): Text {
  const advice = key === "pulse" ? t`Set it to 0 for no pulse` : t`Give it a value`;
  return t`${key} uses the environment variable ${excerpt(name)}, which is empty. ${advice}`;
}

/** Reads a node's saved fields. A blank one takes its default; a wrong one is `BAD_CONFIG`. */
export class Settings {
  constructor(
    private readonly config: Readonly<Record<string, unknown>>,
    private readonly environment: (name: string) => unknown,
    /** The variable that a field, or a cell of a list, is set to, if that is empty. */
    private readonly emptyVariable: (...keys: (string | number)[]) => string | undefined = () => undefined,
  ) {}

  isBlank(key: string): boolean {
    return isBlank(this.config[key]);
  }

  isFromMessage(key: string): boolean {
    const raw = this.raw(key);
    return typeof raw === "string" && raw.trim().toLowerCase() === "msg";
  }

  refuseEmptyVariable(key: string): void {
    const name = this.emptyVariable(key);
    if (name !== undefined) throw new DconError("BAD_CONFIG", emptyVariableText(key, name));
  }

  /** The first cell of a list of rows that is set to an empty variable. A `unit` is only a caption, so it may be. */
  emptyCell(key: string): { readonly index: number; readonly column: string; readonly variable: string } | undefined {
    const rows = this.config[key];
    for (const [index, row] of (Array.isArray(rows) ? rows : []).entries()) {
      for (const column of isRecord(row) ? Object.keys(row) : []) {
        const variable = column === "unit" ? undefined : this.emptyVariable(key, index, column);
        if (variable !== undefined) return { index, column, variable };
      }
    }
    return undefined;
  }

  /** Without a `fallback`, the field is required. */
  get<T>(key: string, parse: Parser<T>, fallback?: unknown, longest?: number): T {
    const raw = this.raw(key, longest);
    if (fallback === undefined || !EMPTY_MEANS_DEFAULT.has(key)) this.refuseEmptyVariable(key);
    if (isBlank(raw) && fallback === undefined) throw new DconError("BAD_CONFIG", t`${key} is not set. Open the node and fill it in`);
    return parse(isBlank(raw) ? fallback : raw, setting(key));
  }

  text(key: string, fallback?: string): string {
    return this.get(key, (value, field) => parseText(value, field).trim(), fallback);
  }

  boolean(key: string, fallback = false): boolean {
    return this.get(key, parseBoolean, fallback);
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
          const structure: unknown = typeof value === "string" ? JSON.parse(value) : value;
          checkSize(structure, field);
          return parse(structure, field);
        } catch (error) {
          throw error instanceof SyntaxError ? refuse(field, value, t`valid JSON`) : error;
        }
      },
      fallback,
      LIMITS.jsonCharacters,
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

  private raw(key: string, longest: number = LIMITS.characters): unknown {
    const value = this.config[key];
    if (typeof value === "string") shortText(value, setting(key), longest);
    else checkSize(value, setting(key));
    return this.expand(value, key, longest);
  }

  /** Node-RED fills in a field that is one variable and nothing else, and leaves it as it is if that is unset. */
  private expand(value: unknown, key: string, longest: number): unknown {
    if (Array.isArray(value)) return value.map((item) => this.expand(item, key, longest));
    if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, this.expand(item, key, longest)]));
    if (typeof value !== "string") return value;
    const filled = value.replace(/\$\{([^{}\s]+)\}/g, (_, name: string) => {
      const found = this.environment(name);
      if (isBlank(found)) throw new DconError("BAD_CONFIG", t`${key} uses the environment variable ${excerpt(name)}, which is not set`);
      return parseText(found, setting(key));
    });
    return shortText(filled, setting(key), longest);
  }
}
