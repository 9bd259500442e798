/** Keeps the dialog from being saved while it has a list that saving would drop. Node-RED ignores a button of the class `disabled`. */
export class SaveHold {
  private readonly button = $("#node-config-dialog-ok");

  /** The hold ends when `owner` is removed. A click on the held button brings `explanation` into sight. */
  constructor(owner: JQuery, explanation: JQuery) {
    this.button.on("click.dconImport", () => explanation[0]?.scrollIntoView({ block: "nearest" }));
    owner.on("remove", () => {
      this.button.off("click.dconImport");
      this.set(undefined);
    });
  }

  set(reason: string | undefined): void {
    const isHeld = reason !== undefined;
    this.button.toggleClass("disabled", isHeld).attr({ "aria-disabled": isHeld ? "true" : null, title: reason ?? null });
  }
}
