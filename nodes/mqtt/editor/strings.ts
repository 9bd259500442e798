import { translatorFor, type Translate } from "../../common/editor/red";
import { TYPE } from "./naming";

/** The node's own strings. The result is text: never put it in as HTML. */
export const say: Translate = (key, values) => translatorFor(TYPE)(`node.${key}`, values);
