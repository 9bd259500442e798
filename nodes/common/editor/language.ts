import type { Text } from "../../../src/text";
import { translationsFor } from "../translations";
import { translate } from "./red";

/** The runtime's sentence, in the editor's language. */
export const inEditorLanguage = (text: Text): string => text.render(translationsFor(translate("panel.language")));
