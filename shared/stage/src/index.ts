export * from "./law.ts";
export * from "./recipe.ts";
export * from "./tool.ts";
