// The fields of the nodes that offer units on a server.
import { integer } from "./rule";

export const UNIT = integer("unit", 0, 255);
