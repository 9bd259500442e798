import { failedWrites } from "../../../src/features/failed-writes";
import { parseCount, requireReadable, type CellAccess } from "../../../src/features/modbus";
import { MOST_REGISTERS_WRITTEN, parseStart, showStart } from "../../../src/protocol/modbus-range";
import { t } from "../../../src/text";
import { input, isBlank, parseText } from "../../../src/values";
import { countRule, NUMBERING, OPERATION, startRule } from "../fields/modbus";
import type { Context, Handler } from "./context";
import { reader } from "./polling";
import { acknowledgement, showValues, type Reading } from "./reading";
import type { Message } from "./settings";
import { about, unitTarget } from "./target";

/**
 * The handler of the coil node and of the register node, which differ only in the `access` that reads and writes their values.
 * With `stringAccess` the node has one string, and `count` is its length in registers.
 */
export function modbusNode(context: Context, access: CellAccess<unknown>, stringAccess?: (length: number) => CellAccess<unknown>): Handler {
  const { settings } = context;
  const target = unitTarget(context);
  const operation = settings.dynamic(OPERATION);
  const numbering = settings.get(NUMBERING);
  const startField = settings.dynamic(startRule(numbering, operation.fixed));
  const countField = settings.dynamic(countRule(stringAccess !== undefined));

  const plan = (msg: Message | undefined): (() => Promise<Reading>) => {
    const handle = target(msg);
    const chosen = operation.get(msg);
    const table = access.tables[chosen === "write" ? "read" : chosen];
    const start = parseStart(...startField.get(msg), numbering, table);
    const dcon = { ...about(handle, undefined), start };
    if (chosen === "write") {
      const written = (): Reading => acknowledgement({ dcon }, t`wrote ${showValues([msg?.payload].flat())}`);
      if (!stringAccess) return () => access.write(handle, start, msg?.payload).then(written);
      const text = stringAccess(parseCount(...countField.get(msg), { ...access, mostRead: MOST_REGISTERS_WRITTEN }, start));
      return () => text.write(handle, start, parseText(msg?.payload, input("msg.payload"))).then(written);
    }
    requireReadable(handle, target.fixed && operation.fixed ? "BAD_CONFIG" : "BAD_INPUT");
    const [given, field] = countField.get(msg);
    const count = parseCount(isBlank(given) && !stringAccess ? 1 : given, field, access, start);
    return async () => {
      const values = await (stringAccess ? stringAccess(count).read(handle, table, start, 1) : access.read(handle, table, start, count));
      const label = (index: number): string => showStart(start + index * access.width, numbering, table);
      const failed = chosen === "read" ? failedWrites(handle.module) : undefined;
      return {
        whole: { payload: isBlank(given) || stringAccess ? values[0] : values, dcon },
        items: () =>
          values.map((value, index) => ({ label: label(index), channel: start + index * access.width, value, failedWrites: failed })),
        table,
        summary: showValues(values),
      };
    };
  };

  if (target.fixed && operation.fixed && startField.fixed && countField.fixed) plan(undefined);
  return reader(context, (msg) => plan(msg)(), { polls: operation.fixed !== "write" });
}
