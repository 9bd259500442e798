import { parsed, readByRule, toWord, type Draft } from "../../common/editor/draft";
import { configNodes, isEnabled, translate } from "../../common/editor/red";
import type { Rule } from "../../common/fields/rule";
import { GATEWAY_PORT, HOST, MODBUS_PORT, PATH, TRANSPORT } from "../fields";

/** The serial port, or the host and port, as it is spelt. Nothing for a simulator, or while a setting is wrong. */
function lineOf(valueOf: (field: string) => unknown): string | undefined {
  const read = <T>(rule: Rule<T>): T => readByRule(rule, valueOf(rule.key));
  return parsed(() => {
    const transport = read(TRANSPORT);
    if (transport === "simulator") return undefined;
    return transport === "serial" ? read(PATH) : `${toWord(read(HOST))}:${read(transport === "tcp" ? GATEWAY_PORT : MODBUS_PORT)}`;
  });
}

/** A line belongs to the first bus that uses it. It is a remark, since an edit of the other bus does not check this one again. */
export function remarkOnSharedLine(draft: Draft): string | undefined {
  const line = lineOf((field) => draft.get(field));
  const others = configNodes("dcon-bus").filter((bus) => bus.id !== draft.nodeId && isEnabled(bus));
  return line !== undefined && others.some((bus) => lineOf((field) => bus[field]) === line) ? translate("hint.sharedLine") : undefined;
}
