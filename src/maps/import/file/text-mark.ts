// A spreadsheet takes the cell =A1 for a formula, and 1-2 for a date. An apostrophe before it says that it is text.

/** Text that already begins with apostrophes gets one more, so that taking one off always gives it back. */
const NEEDS_MARK = /^'*(?:[=+@＝＋－＠-]|[\d.][\d .,:/e%-]*$)/i;

export const markedAsText = (text: string): string => (NEEDS_MARK.test(text) ? `'${text}` : text);

export const withoutTextMark = (cell: string): string => (cell.startsWith("'") && NEEDS_MARK.test(cell) ? cell.slice(1) : cell);
