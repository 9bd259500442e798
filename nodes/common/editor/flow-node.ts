import { readAddress } from "../../../src/protocol/address";
import { freeText } from "../fields/rule";
import { colourClass, COLOURS, type Colour } from "./colours";
import { Draft } from "./draft";
import { translate, translatorFor, type Translate } from "./red";
import { register } from "./register";
import type { Condition, ConfigCheck, NodeSpec } from "./spec";

export interface FlowNodeSpec extends Omit<NodeSpec, "label"> {
  readonly family: Exclude<Colour, "write">;
  /** Whether, so set, it may switch an output or change a module. It then has the colour of the nodes that write. */
  readonly writes?: Condition;
  readonly inputs?: 0;
  /** For a node with several outputs: what each is for. */
  readonly outputLabels?: readonly string[];
  readonly hasBus?: false;
  /** For a node that works only on some kinds of bus. */
  readonly busCheck?: ConfigCheck;
  /** What the node does, in a word or two. The label puts the module before it. */
  doing(draft: Draft, t: Translate): (string | false)[];
}

function moduleLabel(draft: Draft): string[] {
  const address = readAddress(draft.get("address")) ?? draft.text("address");
  const name = draft.device?.name;
  if (name !== undefined) return name === address ? [name] : [name, `#${address}`];
  return address === "" ? [] : [draft.model?.title ?? "", `#${address}`];
}

export function registerFlowNode(spec: FlowNodeSpec): void {
  const paletteLabel = translatorFor(spec.type)("node.palette");
  const label: NodeSpec["label"] = (draft, t) => {
    const module = moduleLabel(draft);
    const unaddressed = module.length === 0 && "address" in spec.fields && !draft.is("operation", "statistics", "sample");
    return unaddressed ? paletteLabel : [...module, ...spec.doing(draft, t)].filter(Boolean).join(" ");
  };
  const { outputLabels } = spec;
  const colourOf = (draft: Draft): Colour => (spec.writes?.(draft) ? "write" : spec.family);
  const color = COLOURS[colourOf(new Draft("", spec.fields, {}))];
  register(
    {
      ...spec,
      fields: { name: { rule: freeText("name") }, ...spec.fields, topic: spec.fields.topic ?? { rule: freeText("topic") } },
      references: { ...(spec.hasBus !== false && { bus: { type: "dcon-bus", check: spec.busCheck } }), ...spec.references },
      label,
      labelClass: (draft) => colourClass(colourOf(draft)),
    },
    {
      category: "DCON",
      color,
      icon: `${spec.type}.svg`,
      inputs: spec.inputs ?? 1,
      outputs: outputLabels?.length ?? 1,
      outputLabels,
      paletteLabel,
    },
  );
}

/** The operation in a word or two; nothing for the usual one. */
export function operationUnless(usual: string, draft: Draft): string | false {
  const operation = draft.text("operation");
  return !draft.is("operation", usual) && translate(`word.operation.${operation.toLowerCase()}`, { defaultValue: operation });
}
