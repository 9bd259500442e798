import { reasonAgainst } from "./checks";
import { textBox } from "./controls/basic";
import { defaultOf, Draft, isEnv, toWord } from "./draft";
import { learnModules } from "./known";
import { NEW_CONFIG, RED, translate, translatorFor, type EditorNode } from "./red";
import { reasonAgainstReference, remarkOnReference, standInFor } from "./references";
import { Remark } from "./remark";
import { onRenames } from "./renames";
import type { FieldSpec, NodeSpec, ReferenceSpec, Widget } from "./spec";

interface Row {
  readonly field: string;
  readonly spec: FieldSpec;
  readonly element: JQuery;
  readonly widget: Widget;
  readonly remark: Remark;
  /** What the widget gave before the user touched it, as JSON. Absent once the node's own value has changed under the dialog. */
  untouched: string | undefined;
}

interface ReferenceRow {
  readonly field: string;
  readonly spec: ReferenceSpec;
  readonly remark: Remark;
}

const isEdited = ({ widget, untouched }: Row): boolean => JSON.stringify(widget.read()) !== untouched;
/** A value as text to compare, in which `0` and `"0"` are the same. */
const spelling = (value: unknown): string => toWord(typeof value === "object" ? JSON.stringify(value) : value);

/** An open edit dialog. It saves only what the user edited, so whatever a widget cannot show survives as it was written. */
export class Dialog {
  private readonly references: ReferenceRow[];
  private readonly form: JQuery;
  private readonly rows: Row[];
  /** The fields that do not apply but stay in sight, since the deploy may refuse them: saved strays, and dormant ones that are wrong. */
  private readonly leftovers: Set<Row>;
  private closed = false;
  private readonly updateAside: ((draft: Draft) => void) | undefined;

  constructor(
    private readonly spec: NodeSpec,
    readonly node: EditorNode,
    private readonly isConfig: boolean,
  ) {
    this.form = $(isConfig ? "#node-config-dialog-edit-form" : "#dialog-form").addClass("dcon-form");
    this.references = Object.entries(spec.references ?? {}).map(([field, reference]) => ({
      field,
      spec: reference,
      remark: new Remark(this.input(field)),
    }));
    const saved = new Draft(node.id, spec.fields, node);
    this.rows = Object.entries(spec.fields).map(([field, fieldSpec]) => this.buildRow(field, fieldSpec, saved.get(field)));
    this.leftovers = new Set(this.rows.filter((row) => this.isStray(row, saved)));
    this.updateAside = spec.aside?.(this.form);
    this.form.on("input change", () => this.refresh());
    // The node has followed a rename as well, so typing the old name again is an edit.
    if (!isConfig) onRenames(this.form, () => this.rows.filter(isEdited).forEach((row) => (row.untouched = undefined)));
    // Node-RED fires a change at every field once the dialog is built, so this runs for the saved bus too.
    this.input("bus").on("change", ({ target }) => void learnModules(String($(target).val())).then(() => this.refresh()));
  }

  private input(field: string): JQuery {
    return this.form.find(`#node-${this.isConfig ? "config-" : ""}input-${field}`);
  }

  private buildRow(field: string, spec: FieldSpec, saved: unknown): Row {
    const element = this.input(field);
    const widget = (spec.control ?? textBox)(element, saved, { field, t: translatorFor(this.spec.type), draft: () => this.draft() });
    return { field, spec, element, widget, remark: new Remark(element), untouched: JSON.stringify(widget.read()) };
  }

  /** Whether a field may act although it does not apply. A bus is exempt: it keeps its serial port while it is a simulator. */
  private isStray({ field, spec }: Row, draft: Draft): boolean {
    if (this.isConfig || spec.dormant) return false;
    return spec.applies?.(draft) === false && spelling(draft.get(field)) !== spelling(defaultOf(spec.rule));
  }

  draft(): Draft {
    const edits = this.rows.filter(isEdited).map(({ field, widget }) => [field, widget.read()]);
    const chosen = this.references.map(({ field }) => [field, this.input(field).val()]);
    return new Draft(this.node.id, this.spec.fields, { ...this.node, ...Object.fromEntries([...edits, ...chosen]) });
  }

  private refresh(): void {
    // The bus may answer after the dialog has been closed.
    if (this.closed) return;
    const draft = this.draft();
    this.updateAside?.(draft);
    for (const row of this.rows) this.refreshRow(row, draft);
    for (const { field, spec, remark } of this.references) {
      remark.show({
        reason: reasonAgainstReference(field, spec, draft),
        warning: () => remarkOnReference(field, draft),
        hint: () => standInFor(field, spec, draft)?.hint ?? "",
      });
    }
    for (const [note, shown] of Object.entries(this.spec.notes ?? {})) this.form.find(`[data-note="${note}"]`).toggle(shown(draft));
    // Node-RED marks the wrong fields, but only hears of edits in those that it knows.
    this.input("name").triggerHandler("keyup");
  }

  private refreshRow(row: Row, draft: Draft): void {
    const { field, spec, element, widget, remark } = row;
    widget.update?.(draft);
    const value = draft.get(field);
    const reason = reasonAgainst(field, spec, draft);
    const applies = spec.applies?.(draft) !== false;
    if (!applies && spec.dormant && reason !== undefined) this.leftovers.add(row);
    element.closest(".form-row").toggle(applies || this.leftovers.has(row));
    const unseen = isEnv(value) && widget.read() !== value ? `${translate("hint.environment")} ${value}` : "";
    remark.show({ reason, warning: () => widget.remark?.() ?? spec.remark?.(draft), hint: () => unseen || (spec.hint?.(draft) ?? "") });
  }

  /** A text box that has the focus fires a change as the dialog is taken apart, when the lists can no longer be read. */
  close(): void {
    this.closed = true;
    this.form.off("input change");
  }

  save(): void {
    const draft = this.draft();
    const edited = RED.nodes.node(this.node.id) ? this.rows.filter(isEdited) : this.rows;
    for (const { field, widget } of edited) this.node[field] = widget.read();
    // A setting that an edit has hidden must not go on acting out of sight.
    const hidden = edited.length > 0 ? this.rows.filter((row) => this.isStray(row, draft) && !this.leftovers.has(row)) : [];
    for (const { field, spec } of hidden) this.node[field] = structuredClone(defaultOf(spec.rule));
    for (const { widget } of this.rows) widget.saved?.(this.node);
    // Next, Node-RED copies every input that it finds by id into the node, turning a missing field into an empty one.
    for (const { element } of this.rows) element.removeAttr("id");
    for (const { field } of this.references) {
      if (this.node[field] === undefined && this.input(field).val() === NEW_CONFIG) this.input(field).removeAttr("id");
    }
  }
}
