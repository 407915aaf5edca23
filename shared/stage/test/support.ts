import type { Recipe } from "../src/recipe.ts";
import { Transformer } from "../src/transform.ts";

export function transformer(text: string, changes: Partial<Recipe> = {}, quick = true) {
  const recipe = {
    source: { name: "p", text },
    filters: false,
    variables: [["n", "2"]],
    searchPaths: [],
    zone: "UTC",
    environment: {},
    keepsMeta: true,
    raw: false,
    ...changes,
  };
  const inner = new Transformer(recipe, { quick });
  return (input: string) => {
    const { output, events } = inner.transform([Buffer.from(input)]);
    return {
      output: Buffer.from(output).toString(),
      problems: events.flatMap((event) => (event.kind === "bad" ? [event.problem] : [])),
    };
  };
}
