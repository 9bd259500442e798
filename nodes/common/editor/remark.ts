/** What may be said about a field, most urgent first. */
export interface Sayings {
  /** Why the node is invalid. */
  readonly reason: string | undefined;
  warning(): string | undefined;
  hint?(): string;
}

/** The line of text under a field. */
export class Remark {
  private readonly element: JQuery;

  constructor(field: JQuery) {
    this.element = $('<div class="dcon-remark">').appendTo(field.closest(".form-row"));
  }

  show({ reason, warning, hint }: Sayings): void {
    const doubt = reason === undefined ? warning() : undefined;
    this.element
      .text(reason ?? doubt ?? hint?.() ?? "")
      .toggleClass("dcon-reason", reason !== undefined)
      .toggleClass("dcon-doubt", doubt !== undefined);
  }
}
