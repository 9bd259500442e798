import { DconError } from "../../../src/errors";
import { LIMITS } from "../../../src/limits";
import { excerpt, t, type Text } from "../../../src/text";
import { checkSize, input, isBlank, isRecord, parseText, setting, shortText } from "../../../src/values";
import { freeText, isMsg, type Rule } from "../fields/rule";

export type Message = Record<string, unknown>;

/** A setting that may be `"msg"`. A poll has no message, and takes the default. */
export interface Dynamic<T> {
  /** Absent if it comes from the message. */
  readonly fixed?: T;
  get(msg: Message | undefined): T;
}

export function needsValue(key: string): DconError {
  return new DconError("BAD_CONFIG", t`${key} comes from the message, but this node also works without one. Give it a value`);
}

export function emptyVariableText(key: string, name: string): Text {
  const advice = key === "pulse" ? t`Set it to 0 for no pulse` : t`Give it a value`;
  return t`${key} uses the environment variable ${excerpt(name)}, which is empty. ${advice}`;
}

/** Reads a node's saved fields, each by its rule. A blank one takes its default; a wrong one is `BAD_CONFIG`. */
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
    return isMsg(this.raw(key));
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

  /** Taken for blank, an empty variable in a row would lift the row's guard. */
  refuseEmptyCell(key: string): void {
    const empty = this.emptyCell(key);
    if (empty) throw new DconError("BAD_CONFIG", emptyVariableText(`${key}[${empty.index}].${empty.column}`, empty.variable));
  }

  get<T>({ key, parse, fallback, harmless, longest }: Rule<T>): T {
    const raw = this.raw(key, longest);
    if (!harmless) this.refuseEmptyVariable(key);
    if (isBlank(raw) && fallback === undefined) throw new DconError("BAD_CONFIG", t`${key} is not set. Open the node and fill it in`);
    return parse(isBlank(raw) ? fallback : raw, setting(key));
  }

  /** The rows of a list, each with settings of its own. A variable in a row is filled in as that is read, so an unset one fails no other. */
  rows(rule: Rule<unknown[]>): { readonly saved: unknown; readonly fields: Settings }[] {
    const { key } = rule;
    const value = this.config[key];
    const holdsRows = Array.isArray(value) || (typeof value === "string" && value.trimStart().startsWith("["));
    const rows = holdsRows ? rule.parse(shortText(value, setting(key), rule.longest), setting(key)) : this.get(rule);
    return rows.map((saved, index) => ({
      saved,
      fields: new Settings(isRecord(saved) ? saved : {}, this.environment, (...keys) => this.emptyVariable(key, index, ...keys)),
    }));
  }

  /** A field that takes any text, or none. */
  text(key: string): string {
    return this.get(freeText(key));
  }

  /** Takes the message's property of the same name, but only if the rule allows `msg` and the field is set to it. */
  dynamic<T>(rule: Rule<T>): Dynamic<T> {
    const { key, parse, fallback, takesMsg } = rule;
    if (!takesMsg || !this.isFromMessage(key)) {
      const fixed = this.get(rule);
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
