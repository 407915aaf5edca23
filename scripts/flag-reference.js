// `npm run docs` writes docs/flags.md from the --help of the built tools.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const ROOT = new URL("../", import.meta.url);
export const PAGE = new URL("docs/flags.md", ROOT);

const INTRODUCTION = `# Flags

This page holds the \`--help\` of every command. \`npm run docs\` makes it from the tools, so to change it, change the help.

A word in capitals after a flag, such as \`TIME\`, stands for the flag's value. The brackets at the end give the environment
variable that sets the flag, and its default. [Using the tools](usage.md#settings) explains how the two work together.`;

/**
 * @typedef {object} Help
 * @property {string} command A tool, or a tool and a subcommand, such as `cdc-read kafka`.
 * @property {string} text
 */

/**
 * @param {string} command
 * @returns {Promise<Help>}
 */
async function helpOf(command) {
  const [tool, ...words] = command.split(" ");
  const program = fileURLToPath(new URL(`node_modules/.bin/${tool}`, ROOT));
  // The page must not depend on the settings or the language of the machine that makes it.
  const { stdout } = await promisify(execFile)(program, [...words, "--help"], { env: { PATH: process.env.PATH } });
  return { command, text: stdout.trimEnd() };
}

/**
 * The help of a tool, and then that of each subcommand that it lists.
 * @param {string} tool
 * @returns {Promise<Help[]>}
 */
async function helpsOf(tool) {
  const help = await helpOf(tool);
  const list = /^Commands:\n((?:.+\n)+)/m.exec(help.text)?.[1] ?? "";
  const subcommands = list.match(/(?<=^ {2})cdc-\S+ \S+/gm) ?? [];
  return [help, ...(await Promise.all(subcommands.map(helpOf)))];
}

/**
 * @param {Help} help
 * @returns {string}
 */
function link({ command }) {
  return `[${command.split(" ").at(-1)}](#${command.replace(" ", "-")})`;
}

/**
 * @param {Help} help
 * @returns {string}
 */
function section({ command, text }) {
  return `${command.includes(" ") ? "###" : "##"} ${command}\n\n\`\`\`text\n${text}\n\`\`\``;
}

/**
 * The text that docs/flags.md should have.
 * @returns {Promise<string>}
 */
export async function flagReference() {
  const { bin } = JSON.parse(readFileSync(new URL("package.json", ROOT), "utf8"));
  const tools = [];
  for (const tool of Object.keys(bin)) tools.push(await helpsOf(tool));
  const rows = tools.map(
    ([tool, ...subcommands]) => `| ${link(tool)} | ${subcommands.map(link).join(", ") || "None"} |`,
  );
  const contents = ["| Tool | Subcommands |", "| --- | --- |", ...rows].join("\n");
  return `${[INTRODUCTION, contents, ...tools.flat().map(section)].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, await flagReference());
