import { UsageError } from "@cdc/base";
import { type Flags, parseDuration, type Settings } from "@cdc/cli";
import { Windows } from "@cdc/operators";

const MAX_HOPS = 10_000;

export const WINDOW_FLAGS: Flags = {
  tumble: { value: "TIME", describe: "Windows of this length, one after the other" },
  hop: { value: "TIME/STEP", describe: "Windows of this length, one starting at each step, as in 1h/5m" },
  session: { value: "TIME", describe: "Windows that end where a group has no row for longer than this" },
};

/** The windows, or a session's gap, or neither. */
export function windowsFrom(settings: Settings): Windows | number | undefined {
  const [flag, ...more] = Object.keys(WINDOW_FLAGS).filter((name) => settings.has(name));
  if (more.length > 0) throw new UsageError(`--${flag} cannot go with --${more[0]}`);
  if (flag === undefined) return undefined;
  if (!settings.has("time")) throw new UsageError(`--${flag} needs the rows' time; name its field with --time`);
  const rule =
    flag === "hop"
      ? `a length and a step that is no longer, as in 1h/5m, with at most ${MAX_HOPS} steps to a window`
      : "a duration above 0, such as 2s or 1d";
  return settings.parsed(flag, rule, (text) => {
    const parts = text.split("/").map((part) => parseDuration(part) ?? 0);
    const [size, step = size] = parts;
    if (parts.length !== (flag === "hop" ? 2 : 1) || step <= 0 || size < step || size > MAX_HOPS * step)
      return undefined;
    return flag === "session" ? size : new Windows(size, step);
  });
}
