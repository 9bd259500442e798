/** Has the browser save a text file. */
export function download({ name, text }: { readonly name: string; readonly text: string }): void {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // Some browsers fetch it only after the click has returned.
  window.setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
