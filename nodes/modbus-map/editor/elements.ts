import { actionButton, headingsOf } from "../../common/editor/table/elements";
import { say } from "./saved-map";

export { gridRow, textCell } from "../../common/editor/table/elements";

export const button = (action: string, icon: string, onClick: () => void): JQuery => actionButton(say, action, icon, onClick);
export const headings = (columns: readonly string[]): JQuery => headingsOf(say, columns);
