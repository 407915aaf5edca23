import { existsSync } from "node:fs";
import { quote, UsageError } from "@cdc/base";
import { runProgramTool } from "@cdc/cli";
import { readSource, type Source } from "@cdc/jq";

function sourceOf(text: string | undefined, operands: readonly string[]): Source {
  const extra = operands.at(text === undefined ? 1 : 0);
  if (extra !== undefined)
    throw new UsageError(
      `${quote(extra)} is one operand too many; rows come from stdin, as in cdc-map -e PROGRAM < FILE`,
    );
  if (text !== undefined) return { name: "-e", text };
  const [file] = operands;
  if (file === undefined) throw new UsageError("name a program: a FILE.jq, or -e PROGRAM");
  if (!existsSync(file))
    throw new UsageError(`there is no file ${quote(file)}; a program on the command line goes after -e`);
  const source = readSource(file);
  if (source.text.trim() === "") throw new UsageError(`${file} is empty; to pass rows on unchanged, write a . in it`);
  return source;
}

runProgramTool({
  name: "cdc-map",
  summary: "Reshape each row with a jq program, in which . is the row and $cdc its metadata",
  operands: "FILE.jq | -e PROGRAM",
  flags: {
    expression: { value: "PROGRAM", alias: "e", describe: "The program, in place of a file" },
    "raw-output": { alias: "r", describe: "Write strings without quotes" },
    "null-input": { alias: "n", describe: "Run once, on null; input and inputs read the rows" },
    "compact-output": { alias: "c", describe: "Accepted for jq's sake; output is always compact" },
  },
  examples: [
    ["cdc-read gen wagers --rows 3 | cdc-map -e '{id: ._id, game: .gameId}'", "Pick and rename columns"],
    [`echo '{"price":"19.995"}' | cdc-map -e '.price |= decimal(10; 2)'`, "Make an exact decimal"],
    ["cdc-read kafka | cdc-map wager.jq | cdc-load starrocks", "Run a program from a file, in a job"],
  ],
  program: (settings) => ({
    source: sourceOf(settings.optional("expression"), settings.operands),
    raw: settings.switch("raw-output"),
    nullInput: settings.switch("null-input"),
  }),
});
