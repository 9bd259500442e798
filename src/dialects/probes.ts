import { findModel, has } from "../catalog/lookup";
import { ADAM_NAME_REGISTER } from "../catalog/vendors/adam-modbus";
import { hasCode, tolerate, UNANSWERED } from "../errors";
import type { Station } from "../protocol/address";
import { baudRateOf, CHECKSUM_BIT } from "../protocol/dcon";
import { dconRequest, READ_CONFIGURATION, READ_FIRMWARE } from "../protocol/dcon-request";
import { modbusRequest, readBits, readWords } from "../protocol/modbus-request";
import { NoRoute } from "../protocol/answers";
import type { Request } from "../protocol/request";
import { checkedAgainst, doubleCheck, identityOf, READ_NAME, type AskDcon } from "./dcon/identity";
import { modelCalled, readNameplate } from "./modbus/identity";
import { READ_M7244_IDENTITY } from "./modbus/m7244";

export interface Found extends Station {
  readonly name: string | null;
  readonly model: string | null;
  readonly firmware: string | null;
  readonly baudRate: number;
  /** `null` for Modbus. */
  readonly checksum: boolean | null;
}

export interface Probe extends Station {
  readonly baudRate: number;
  readonly checksum: boolean;
  /** For Modbus, the only opening question to try. If absent, both are tried. */
  readonly opening?: Opening;
}

/** The first question to a Modbus unit. The usual one reads a register, but some relay boards ignore all except a read of their 8 coils. */
export type Opening = "usual" | "coils";

/** Sends a request with the probe's line settings. Unless it is a `first` question, it gets the bus's timeout and a second try. */
export type Ask = <T>(request: Request<T>, first?: boolean) => Promise<T>;

export const unanswered = tolerate(...UNANSWERED, "REJECTED", "MODBUS_EXCEPTION");

async function probeDcon(probe: Probe, ask: Ask): Promise<Found | undefined> {
  const { protocol, address, baudRate, checksum } = probe;
  const askDcon: AskDcon = (command) => ask(dconRequest(address, checksum, command));
  const first = await ask(dconRequest(address, checksum, READ_CONFIGURATION), true).catch(tolerate("REJECTED"));
  // At address 0 a reply from any address is accepted, as INIT mode needs. Another module's report would pass too, so it is asked
  // twice.
  if (first && first.address !== address) await askDcon(READ_CONFIGURATION);
  const named = identityOf(await askDcon(READ_NAME).catch(unanswered));
  const firmware = await askDcon(READ_FIRMWARE).catch(unanswered);
  const configuration = first && (await doubleCheck(askDcon, first, named.model));
  const { name, model } = configuration ? checkedAgainst(named, configuration) : named;
  return {
    protocol,
    address,
    name: name ?? null,
    model: model?.title ?? null,
    firmware: firmware ?? null,
    baudRate: (configuration && baudRateOf(configuration)) ?? baudRate,
    checksum: configuration ? (configuration.formatByte & CHECKSUM_BIT) !== 0 : checksum,
  };
}

type Named = Pick<Found, "name" | "model" | "firmware">;

async function askM7244(address: number, ask: Ask): Promise<Named | undefined> {
  const identity = await ask(modbusRequest(address, READ_M7244_IDENTITY)).catch(unanswered);
  const model = identity && findModel(identity.name);
  return model && has(model, "lw-registers") ? { name: identity.name, model: model.title, firmware: identity.firmware } : undefined;
}

async function askAdam(address: number, ask: Ask): Promise<Named | undefined> {
  const nameplate = await ask(modbusRequest(address, readNameplate(ADAM_NAME_REGISTER))).catch(unanswered);
  const model = nameplate && modelCalled(nameplate);
  return model && { name: nameplate.name, model: model.title, firmware: nameplate.firmware };
}

type Knocked = "served" | "refused";

/**
 * Sends a first question. An exception shows that a unit is there as well as a value does, unless a gateway sent it for lack of a
 * route.
 */
function knock(request: Request, ask: Ask): Promise<Knocked> {
  return ask(request, true).then(
    () => "served",
    (error: unknown) => (hasCode(error, "MODBUS_EXCEPTION") && !(error instanceof NoRoute) ? "refused" : Promise.reject(error)),
  );
}

async function probeModbus({ protocol, address, baudRate, opening }: Probe, ask: Ask): Promise<Found | undefined> {
  const askRegister = (): Promise<Knocked | undefined> => knock(modbusRequest(address, readWords(3, 0, 1)), ask).catch(tolerate("TIMEOUT"));
  let register = opening === "coils" ? undefined : await askRegister();
  if (!register) {
    if (opening === "usual") return undefined;
    // A late reply shows the board as well as a fresh one, so this needs no resync read, which the board would ignore.
    const coils = modbusRequest(address, readBits(1, 0, 8));
    await knock({ ...coils, reply: { ...coils.reply, constant: true } }, ask);
    // It may be another kind of unit, whose first reply was lost.
    register = await askRegister();
  }
  const m7244 = register === "served" ? await askM7244(address, ask) : undefined;
  const named = m7244 ?? (register && (await askAdam(address, ask)));
  return { protocol, address, name: null, model: null, firmware: null, ...named, baudRate, checksum: null };
}

/** How a scan looks for the modules of each protocol. */
export const PROBES = {
  dcon: { hasChecksum: true, probe: probeDcon },
  modbus: { hasChecksum: false, probe: probeModbus },
} as const;
