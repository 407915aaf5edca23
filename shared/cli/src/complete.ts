import type { Io } from "@cdc/base";
import { parseArguments } from "./arguments.ts";
import { type Flags, Settings, type Usage } from "./settings.ts";

/** As a tool's first word, it asks what the last of the following words can become. */
export const COMPLETE_WORD = "--complete";

/** Returns the words that the last one can become. It returns none where the shell should offer file names. */
export async function completions(
  words: readonly string[],
  own: Flags,
  kinds: Readonly<Record<string, Usage>>,
  io: Io,
): Promise<string[]> {
  const before = words.slice(0, -1);
  const last = words.at(-1) ?? "";
  const name = before.find((word) => Object.hasOwn(kinds, word));
  const kind = name === undefined ? undefined : kinds[name];
  const flags = { ...own, ...kind?.flags };
  const candidates = async (): Promise<string[]> => {
    // It throws where a flag's value is due.
    const { given, operands } = parseArguments(before, flags);
    if (last.startsWith("-")) return Object.keys(flags).map((flag) => `--${flag}`);
    if (kind === undefined) return Object.keys(kinds);
    return (
      (operands.length === 1 && (await kind.firstOperands?.(new Settings(flags, given, [], io.environment), io))) || []
    );
  };
  // A line that is half typed, or a store that cannot be reached, gives no completions and no message.
  return (await candidates().catch(() => [])).filter((word) => word.startsWith(last)).sort();
}
