// Only parses each line of stdin, and counts the settled wagers.
import { readSync } from "node:fs";

const buffer = Buffer.alloc(1 << 18);
let kept = 0;
let settled = 0;
for (let count = readSync(0, buffer); count > 0; count = readSync(0, buffer, kept, buffer.length - kept, null)) {
  const end = buffer.lastIndexOf(0x0a, kept + count - 1);
  for (const line of buffer.toString("utf8", 0, end).split("\n")) if (JSON.parse(line).status === "settled") settled++;
  kept = buffer.copy(buffer, 0, end + 1, kept + count);
}
console.log(settled);
