import { UsageError } from "@cdc/base";
import { type Flags, parseDuration, type Settings } from "@cdc/cli";
import { readSource, type Source } from "@cdc/jq";
import { isValidWindow, WINDOW_RULES, type WindowOptions } from "@cdc/operators";

export const WINDOW_FLAGS: Flags = {
  tumble: { value: "TIME", describe: "Windows of this length, one after the other" },
  hop: { value: "TIME/STEP", describe: "Windows of this length, one starting at each step, as in 1h/5m" },
  session: { value: "TIME", describe: "Windows that end where a group has no row for longer than this" },
};

export function windowFrom(settings: Settings): WindowOptions | undefined {
  const [kind, other] = (["tumble", "hop", "session"] as const).filter((flag) => settings.has(flag));
  if (other !== undefined) throw new UsageError(`--${kind} cannot go with --${other}`);
  if (kind === undefined) return undefined;
  return settings.parsed(kind, WINDOW_RULES[kind], (text) => {
    const [sizeMs, stepMs, ...more] = text.split("/").map((part) => parseDuration(part) ?? 0);
    const window = { kind, sizeMs, stepMs, text: settings.text(kind) };
    return more.length === 0 && isValidWindow(window) ? window : undefined;
  });
}

export function sourceFrom({ operands }: Settings): Source {
  const [text, ...more] = operands;
  if (text === undefined || more.length > 0)
    throw new UsageError("give one program, in quotes, as in cdc-agg --by game '{bets: count}'");
  return /^[^{\n]*\.jq$/.test(text) ? readSource(text) : { name: "PROGRAM", text };
}
