import { LOOSE } from "@cdc/kernel";
import type { LineScanner } from "@cdc/lines";
import type { Input, Output } from "@cdc/values";
import type { Origin } from "./origin.ts";

/** Writes the scanned line, with its newline and without the members that are named. */
export function writeWithout(
  out: Output,
  input: Input,
  scanner: LineScanner,
  origin: Origin,
  omits: ReadonlySet<string>,
): void {
  const { members, count } = scanner.row;
  let kept = count;
  // Each name is there at most once, and `_cdc`, the usual one, comes first.
  for (let at = 0, left = omits.size; left > 0 && at < count; at++) {
    if (!omits.has(members[at].name)) continue;
    kept = count - 1 - at;
    left--;
  }
  const isCompact = (input.flags & LOOSE) === 0;
  if (kept === count && input.bytes[origin.end - 1] !== 0x0d) return out.copy(input, origin.start, origin.end + 1);
  const start = out.length;
  // In a compact line, the members after the last one that is left out are one stretch of bytes.
  const spelled = isCompact ? count - kept : count;
  for (let at = 0; at < spelled; at++) {
    const cell = members[at];
    if (omits.has(cell.name)) continue;
    out.byte(0x2c);
    out.literal(cell.key);
    out.cell(input, cell);
  }
  if (spelled < count)
    out.copy(
      input,
      spelled === 0 ? members[0].start - members[0].key.length - 1 : members[spelled - 1].end,
      members[count - 1].end,
    );
  if (out.length === start) out.byte(0x7b);
  out.bytes[start] = 0x7b;
  out.byte(0x7d);
  out.byte(0x0a);
}
