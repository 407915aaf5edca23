import { chunksIn, sizeOfFile } from "@cdc/base";
import { checksumOfFile } from "./checksum.ts";
import type { Segment } from "./positions.ts";

/** Says what is wrong with the open file, or returns undefined if it is that segment as it was written. */
export function segmentProblem(fd: number, [, bytes, checksum]: Segment): string | undefined {
  if (sizeOfFile(fd) !== bytes) return "has another size";
  if (checksum !== undefined) return checksumOfFile(fd) === checksum ? undefined : "does not match its checksum";
  // One of format 1 has no checksum, but it is JSON text, in which no byte is zero.
  for (const chunk of chunksIn(fd)) if (chunk.includes(0)) return "holds zeros";
  return undefined;
}
