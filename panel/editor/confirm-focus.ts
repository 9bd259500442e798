/** Keeps the keyboard on a confirmation's buttons, of which the first is "no". The returned function gives the focus back. */
export function holdFocus(buttons: JQuery, escape: () => void): () => void {
  const opener = document.activeElement;
  const onKey = (event: KeyboardEvent): void => {
    // Node-RED's shortcuts would act on the flow behind it.
    event.stopPropagation();
    if (event.key === "Escape") escape();
    if (event.key !== "Tab") return;
    event.preventDefault();
    const at = buttons.toArray().findIndex((each) => each === document.activeElement);
    buttons[(at + 1) % buttons.length]?.focus();
  };
  window.addEventListener("keydown", onKey, { capture: true });
  buttons[0]?.focus();
  return () => {
    window.removeEventListener("keydown", onKey, { capture: true });
    // They stay on the page while it slides away.
    buttons.trigger("blur").prop("disabled", true);
    if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
  };
}
