import { reasonAgainst } from "./checks";
import { noteDeviceFields } from "./device-users";
import { Dialog } from "./dialog";
import { defaultOf, Draft } from "./draft";
import { takeOnlyBus } from "./only-bus";
import { addKeywords } from "./palette";
import { RED, translate, translatorFor, type EditorNode } from "./red";
import { reasonAgainstReference } from "./references";
import type { NodeSpec } from "./spec";
import { keepPlace } from "./steady-place";

/** Registers a node type. `definition` holds what Node-RED takes as it is: category, colour, icon, ports, further `defaults`. */
export function register(spec: NodeSpec, definition: Record<string, unknown> & { defaults?: object }): void {
  let dialog: Dialog | undefined;
  const draftOf = (node: EditorNode): Draft => (dialog?.node === node ? dialog.draft() : new Draft(node.id, spec.fields, node));

  function property(field: string, settings: object, reasonIn: (draft: Draft) => string | undefined): [string, object] {
    // Node-RED takes a string for a reason only from a validator with two parameters.
    function validate(this: EditorNode, _value: unknown, { label }: { label: string }): true | string {
      const reason = reasonIn(draftOf(this));
      return reason === undefined || translate("reason.ofField", { label, reason });
    }
    return [field, { ...settings, label: translate(`label.${field}`), validate }];
  }

  const defaults = Object.fromEntries([
    ...Object.entries(spec.fields).map(([field, each]) =>
      property(field, { value: each.initial ?? defaultOf(each.rule) }, (draft) => reasonAgainst(field, each, draft)),
    ),
    ...Object.entries(spec.references ?? {}).map(([field, each]) =>
      property(field, { value: "", type: each.type, ...(!each.ifEmpty && { required: true }) }, (draft) =>
        reasonAgainstReference(field, each, draft),
      ),
    ),
  ]);

  function abandon(): void {
    const node = dialog?.node;
    dialog?.close();
    dialog = undefined;
    // Editing the bus from this dialog has the node validated, and that saw the edits which are now dropped.
    if (node && RED.nodes.node(node.id)) RED.editor.validateNode(node);
  }

  noteDeviceFields(spec.type, spec.fields);
  RED.nodes.registerType(spec.type, {
    ...definition,
    defaults: { ...defaults, ...definition.defaults },
    label(this: EditorNode): unknown {
      // A group's saved box is fitted to its nodes' labels, so these must not depend on which modules answer.
      const draft = new Draft(this.id, spec.fields, this, Boolean(this.g));
      const label = this.name || spec.label(draft, translatorFor(spec.type));
      if (definition.category !== "config") keepPlace(this, Object.keys(defaults), label);
      return label;
    },
    labelStyle(this: EditorNode): string {
      return [this.name && "node_label_italic", spec.labelClass?.(new Draft(this.id, spec.fields, this))].filter(Boolean).join(" ");
    },
    onpaletteadd: () => addKeywords(spec.type),
    onadd(this: EditorNode): void {
      takeOnlyBus(this);
    },
    oneditprepare(this: EditorNode): void {
      dialog = new Dialog(spec, this, definition.category === "config");
    },
    oneditsave(): void {
      dialog?.save();
      dialog?.close();
      dialog = undefined;
    },
    oneditcancel: abandon,
    oneditdelete: abandon,
  });
}
