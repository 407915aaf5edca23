import type { ProgramSpec } from "../src/program/spec.ts";
import { Transformer } from "../src/program/transform.ts";

export function specOf(text: string, changes: Partial<ProgramSpec> = {}): ProgramSpec {
  return {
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
}

export function transformer(text: string, changes: Partial<ProgramSpec> = {}, fastPath = true) {
  const inner = new Transformer(specOf(text, changes), { fastPath });
  return (input: string) => {
    const { output, events } = inner.transform([Buffer.from(input)]);
    return {
      output: Buffer.from(output).toString(),
      problems: events.flatMap((event) => (event.kind === "bad" ? [event.problem] : [])),
    };
  };
}
