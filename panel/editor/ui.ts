// The panel's building blocks. Every string goes in as text.
import { RED, translate, type Translate } from "../../nodes/common/editor";
import { holdFocus } from "./confirm-focus";

export const say: Translate = (key, values) => translate(`panel.${key}`, values);

export const box = (className: string): JQuery => $("<div>").addClass(className);
export const span = (className: string, text = ""): JQuery => $("<span>").addClass(className).text(text);
export const icon = (name: string): JQuery => $('<i aria-hidden="true">').addClass(`fa fa-${name}`);
export const hint = (text: string): JQuery => box("dcon-hint").text(text);
export const textInput = (label: string, value = ""): JQuery => $('<input type="text">').attr("aria-label", label).val(value);
export const checkbox = (checked = false): JQuery => $('<input type="checkbox">').prop("checked", checked);
export const ticked = (control: JQuery, text: string): JQuery => $('<label class="dcon-tick">').append(control, span("", text));
export const row = (label: string, control: JQuery): JQuery => box("dcon-row").append(span("dcon-row-label", label), control);

/** Leaves text that has not changed alone, so that it can be selected and copied. */
export function setText(element: JQuery, text: string): JQuery {
  return element.text() === text ? element : element.text(text);
}

export function button(text: string, onClick: () => unknown, iconName?: string): JQuery {
  const element = $('<button type="button" class="red-ui-button">').append(iconName ? icon(iconName) : [], span("", text));
  return element.on("click", () => void onClick());
}

/** Acts once for each press of Enter in a text box within `element`. */
export function onEnter(element: JQuery, act: () => unknown): JQuery {
  return element.on("keydown", ({ key, target, originalEvent: event }) => {
    if (key !== "Enter" || !event || event.isComposing || !$(target).is("input")) return;
    // If `act` removes the box, the key would press whatever gets the focus, and Node-RED's own handler would fail.
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) void act();
  });
}

export const timeNow = (): string => new Date().toLocaleTimeString(say("language"));

export function select(label: string, options: readonly (readonly [value: string, label: string])[]): JQuery {
  return $("<select>")
    .attr("aria-label", label)
    .append(options.map(([value, text]) => new Option(text, value)));
}

export function section(title: string, ...content: JQuery[]): JQuery {
  return box("dcon-section").append(box("dcon-heading").append(span("", title)), content);
}

export function folded(title: string, ...content: JQuery[]): JQuery {
  return $('<details class="dcon-fold">').append($("<summary>").text(title), content);
}

export function list(tag: "ol" | "ul", items: string[]): JQuery {
  return $(`<${tag}>`).append(items.map((text) => $("<li>").text(text)));
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code;

/** The module did not answer at all. */
export const isSilence = (error: unknown): boolean => ["TIMEOUT", "OFFLINE"].includes(codeOf(error) ?? "");

/** A line for the outcome of something, which takes no room while it is empty. */
export class Notice {
  readonly element = box("dcon-notice").attr("role", "status");

  show(text: string, kind: "error" | "warning" | "success" | "working" = "error"): void {
    setText(this.element, text).attr({ "data-kind": kind, "data-code": null });
  }

  clear(): void {
    this.show("");
  }

  /** Shows what `work` fails with. `controls` take no second click meanwhile. */
  async attempt(controls: JQuery, work: () => Promise<unknown>): Promise<void> {
    this.clear();
    const focused = document.activeElement;
    controls.prop("disabled", true);
    await work().catch((error: unknown) => {
      this.show(messageOf(error));
      this.element.attr("data-code", codeOf(error) ?? null);
    });
    controls.prop("disabled", false);
    // A control loses the focus while it is disabled. If the work has replaced it, its card takes the focus.
    for (const next of focused === document.body ? [] : [focused, this.element.closest(".dcon-card").children(".dcon-card-head")[0]]) {
      if (document.activeElement === document.body && next instanceof HTMLElement) next.focus({ preventScroll: true });
    }
  }
}

/** For an outcome whose place in the panel is gone. */
export function toast(text: string | readonly string[], type: "success" | "warning" | "error"): void {
  const paragraphs = [text].flat().map((each) => $("<p>").text(each));
  RED.notify(box("").append(paragraphs), { type, timeout: type === "success" ? 4000 : 20_000 });
}

let asking = false;

/** Asks before something that can move an output or lose a module. A second question meanwhile, from a key held down, is a no. */
export function confirm(question: string, consequences: string[], action: string): Promise<boolean> {
  if (asking) return Promise.resolve(false);
  asking = true;
  return new Promise((resolve) => {
    const answer = (yes: boolean) => (): void => {
      asking = false;
      releaseFocus();
      dialog.close();
      resolve(yes);
    };
    const content = box("dcon-confirm").append(
      $("<p>").append($("<b>").text(question)),
      consequences.map((text) => $("<p>").text(text)),
    );
    const buttons = [
      { text: say("cancel"), class: "dcon-no", click: answer(false) },
      { text: action, class: "primary dcon-yes", click: answer(true) },
    ];
    const dialog = RED.notify(content, { type: "warning", modal: true, fixed: true, buttons }) as unknown as { close(): void };
    const releaseFocus = holdFocus(content.closest(".red-ui-notification").find(".dcon-no, .dcon-yes"), answer(false));
  });
}
