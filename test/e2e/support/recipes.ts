import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { readExample } from "./examples";
import { ROOT } from "./scratch";

export const RECIPES = readdirSync(join(ROOT, "examples", "recipes")).map((file) => parse(file).name);

export const readRecipe = (name: string) => readExample(`recipes/${name}`);

/** A recipe's ids all begin with its name, so that the recipes and the other examples can be imported side by side. */
export const idIn = (recipe: string, node: string) => `recipe-${recipe}-${node}`;
