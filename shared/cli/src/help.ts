import type { Flag, Flags, Usage } from "./settings.ts";

const WIDTH = 100;

function explain({ describe, value, env, default: fallback }: Flag): string {
  const notes = [...(env ?? []).slice(0, 1), ...(fallback === undefined ? [] : [`default: ${fallback}`])];
  return `${value ? `${value}: ` : ""}${describe}${notes.length > 0 ? ` [${notes.join(", ")}]` : ""}`;
}

/** `groups` holds the flags under their headings, and `kinds` the sources or sinks to list. */
export async function helpText(
  command: string,
  { summary, operands, examples }: Usage,
  groups: Readonly<Record<string, Flags>>,
  kinds: Readonly<Record<string, Usage>>,
): Promise<string> {
  const { default: yargs } = await import("yargs/yargs");
  const page = yargs([]).locale("en").scriptName(command).help(false).version(false).wrap(WIDTH);
  page.usage(`Usage: ${command} ${operands ? `${operands} ` : ""}[FLAGS]\n\n${summary}.`);
  for (const [name, kind] of Object.entries(kinds)) page.command(name, kind.summary);
  for (const [group, flags] of Object.entries(groups)) {
    for (const [name, flag] of Object.entries(flags))
      page.option(name, { group, alias: flag.alias, describe: explain(flag) });
  }
  // Laid out here, because a wrapped command could not be pasted.
  const shown = examples.map(([line, meaning]) => `  # ${meaning}\n  ${line}\n`);
  return `${(await page.getHelp()).replace(/ *\[boolean\]/g, "").replace(/\n\s*\n( +-)/g, "\n$1")}\n\nExamples:\n${shown.join("\n")}`;
}
