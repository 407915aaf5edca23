import { UsageError } from "@cdc/base";
import { COMPLETE_WORD } from "@cdc/cli";
import manifest from "../../../package.json" with { type: "json" };
import type { Command } from "./flags.ts";
import { print } from "./format.ts";

const TOOLS = Object.keys(manifest.bin).join(" ");

/** Each script asks the tool itself for its completions, so it stays right from release to release. */
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_cdc() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("$(printf %q "$word")")
  done < <("$1" ${COMPLETE_WORD} "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _cdc ${TOOLS}`,
  zsh: `_cdc() {
  local -a found
  found=(\${(f)"$("$words[1]" ${COMPLETE_WORD} "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  compadd -a found || _files
}
compdef _cdc ${TOOLS}`,
  fish: `function __cdc_complete
  set -l words (commandline -opc)
  set -l last (commandline -ct)
  $words[1] ${COMPLETE_WORD} $words[2..] "$last" 2>/dev/null
end
for tool in ${TOOLS}
  complete -c $tool -a '(__cdc_complete)'
end`,
};

export const completion: Command = {
  summary: "Print a script that makes a shell complete all the tools' commands, flags and job names",
  operands: "bash|zsh|fish",
  flags: {},
  examples: [
    ['eval "$(cdc-job completion bash)"', "For ~/.bashrc, or with zsh for ~/.zshrc, after compinit"],
    ["cdc-job completion fish > cdc.fish", "For ~/.config/fish/conf.d"],
  ],
  run({ operands }, io) {
    if (operands.length !== 1 || !Object.hasOwn(SCRIPTS, operands[0]))
      throw new UsageError("name one shell: bash, zsh or fish");
    return print(io, [SCRIPTS[operands[0]]]);
  },
};
