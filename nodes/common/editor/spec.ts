import type { Model } from "../../../src/catalog/types";
import type { Draft, DraftRule } from "./draft";
import type { EditorNode, Translate } from "./red";
import type { Naming } from "./renames";

export type Condition = (draft: Draft) => boolean;
export type ModelTest = (model: Model) => boolean;

/** Gives the reason why a value is wrong. Node-RED shows it as HTML, so it never quotes what the user typed. */
export type Check = (value: unknown, draft: Draft) => string | undefined;

export interface Widget {
  read(): unknown;
  /** Follows the other fields. It must leave what `read` gives as it is. */
  update?(draft: Draft): void;
  /** The dialog has saved its edits into the node. */
  saved?(node: EditorNode): void;
  /** A warning about the edits that only the widget can see. It goes before the field's own. */
  remark?(): string | undefined;
}

export interface ControlContext {
  readonly field: string;
  readonly t: Translate;
  /** Not to be called before the dialog is built. */
  draft(): Draft;
}

/** Brings an element of the form to life, showing the saved value. */
export type Control = (element: JQuery, saved: unknown, context: ControlContext) => Widget;

export interface FieldSpec {
  /** The rule by which the deploy reads the field. It gives the default, and the dialog refuses whatever it refuses. */
  readonly rule: DraftRule;
  /** What a new node starts with, if that is not the default. */
  readonly initial?: unknown;
  /** A plain text box if absent. */
  readonly control?: Control;
  /** What the rule cannot know: whether the value suits the other fields and the model. Its reason comes before the rule's. */
  readonly check?: Check;
  /** A warning that leaves the node valid, as it rests on what is known of the bus, which may be stale. */
  readonly remark?: (draft: Draft) => string | undefined;
  /** Shown under the field while there is no reason or remark. */
  readonly hint?: (draft: Draft) => string;
  /** A field that does not apply is hidden. Its rule still holds, since the deploy still reads it, but `check` is left out. */
  readonly applies?: Condition;
  /** `ignored` if the deploy does not read the hidden field at all, or a check if it refuses more than the rule does then. */
  readonly ifHidden?: "ignored" | Check;
  /** For a field that names devices of the node's `bus`: where its value has the names. It then follows their renames. */
  readonly devices?: Naming;
  /** The field has no effect while it is hidden, so it keeps its value. Any other that an edit hides goes back to its default. */
  readonly dormant?: true;
}

export type Fields = Readonly<Record<string, FieldSpec>>;

/** Gives the reason why a config node, sound in itself, is of no use to this node. */
export type ConfigCheck = (config: EditorNode, draft: Draft) => string | undefined;

/** A field that names a config node. Node-RED builds its list and saves it. */
export interface ReferenceSpec {
  readonly type: string;
  readonly check?: ConfigCheck;
  /** For a field that may stay empty: what then takes its place. It gives nothing while the field is needed. */
  readonly ifEmpty?: (draft: Draft) => StandIn | undefined;
}

export interface StandIn {
  /** Absent if it is not known until the flow runs. */
  readonly config?: EditorNode;
  readonly hint: string;
}

export interface NodeSpec {
  readonly type: string;
  readonly fields: Fields;
  /** Brings to life a part of the form that saves nothing, and gives the function with which it follows the fields. */
  readonly aside?: (form: JQuery) => (draft: Draft) => void;
  /** The config nodes that it needs, by field. */
  readonly references?: Readonly<Record<string, ReferenceSpec>>;
  /** When to show each `data-note` element of the form. */
  readonly notes?: Readonly<Record<string, Condition>>;
  /** The label of a node that has no name. */
  label(draft: Draft, t: Translate): string;
  /** A class for the label on the canvas. */
  labelClass?(draft: Draft): string;
}
