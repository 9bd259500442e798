import { TABLE_SIZE } from "../protocol/modbus-range";
import type { Model, ModelRow } from "./types";

/** A Modbus relay or I/O board that is known only by where its channels are. Saved as a model name: `modbus:8DI@32+4DO@16`. */
export interface Board {
  readonly inputs: number;
  readonly firstInput: number;
  readonly outputs: number;
  readonly firstOutput: number;
  readonly reversed: boolean;
}

export const MOST_BOARD_CHANNELS = 32;
const BOARD_NAME = /^MODBUS:(?:(\d+)DI(?:@(\d+|0X[\dA-F]+))?(?:\+(?=\d)|(?=:|$)))?(?:(\d+)DO(?:@(\d+|0X[\dA-F]+))?)?(:REVERSED)?$/;

export function boardName({ inputs, firstInput, outputs, firstOutput, reversed }: Board): string {
  const part = (count: number, kind: string, first: number): string[] => (count ? [`${count}${kind}${first ? `@${first}` : ""}`] : []);
  return `modbus:${[...part(inputs, "DI", firstInput), ...part(outputs, "DO", firstOutput)].join("+")}${reversed ? ":reversed" : ""}`;
}

/** The board that a model describes, or undefined if the model is not a user's Modbus board. */
export function boardOf({ source, digital }: Model): Board | undefined {
  if (source !== "user" || !digital?.coils) return undefined;
  const { inputs: firstInput = 0, outputs: firstOutput = 0, reversed = false } = digital.coils;
  return { inputs: digital.inputs, firstInput, outputs: digital.outputs, firstOutput, reversed };
}

/** Parses a board's model name, which must be in upper case. Only outputs are known to come reversed, so `:reversed` needs some. */
export function boardRow(name: string): ModelRow | undefined {
  const match = BOARD_NAME.exec(name);
  if (!match) return undefined;
  const [inputs = 0, firstInput = 0, outputs = 0, firstOutput = 0] = match.slice(1, 5).map((digits) => Number(digits ?? 0));
  const reversed = match[5] !== undefined;
  const fits = (count: number, first: number): boolean => count <= MOST_BOARD_CHANNELS && first + count <= TABLE_SIZE;
  if (inputs + outputs === 0 || !fits(inputs, firstInput) || !fits(outputs, firstOutput) || (reversed && outputs === 0)) return undefined;
  // A board that reverses the bytes of a read reverses those of function 15 too, and that would switch the wrong relays.
  const coils = { inputs: firstInput, discrete: true, outputs: firstOutput, singleWrites: true, reversed };
  return {
    name: boardName({ inputs, firstInput, outputs, firstOutput, reversed }),
    vendors: [],
    protocol: "modbus",
    digital: { inputs, outputs, commands: "coils", coils },
    modbus: {},
    features: [],
    source: "user",
  };
}
