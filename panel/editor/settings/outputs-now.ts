import type { Live, Stored } from "../../contract";
import { valueOf } from "../api";
import type { Identified } from "../subject";

export type Outputs = Pick<Stored, "outputs" | "units">;

/** As the live view reads them, which is one exchange for most modules. */
export async function readOutputs({ model, ask }: Identified): Promise<Outputs | undefined> {
  const { digital, analogReadBack } = (await ask<Live>("live", { parts: [model.analogOut ? "analogReadBack" : "digital"] })).parts;
  if (!analogReadBack) return digital && { outputs: valueOf(digital).outputs };
  const present = valueOf(analogReadBack);
  return { outputs: present.map(({ value }) => value), units: present.map(({ unit }) => unit) };
}
