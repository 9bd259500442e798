import { DATA_TYPES } from "../../src/protocol/register-data";
import { oneOf } from "../common/fields/rule";

export const DATA_TYPE = oneOf("dataType", DATA_TYPES);
