import { type Spoolable, type Spooled, type SpooledPart, spooledParts } from "@cdc/job";
import { chunksOf, type Part, type Spilled, sizeOf, sizeOfSpilled } from "../batch/part.ts";
import type { FullSink } from "../sinks/sink.ts";

const NO_BYTES = Buffer.alloc(0);

type StoredPart = SpooledPart & Omit<Part, "spilled" | "body" | "origins" | "spilledOrigins">;

function describe(part: Part): StoredPart {
  const { spilled: _spilled, body: _body, origins, spilledOrigins, ...rest } = part;
  return {
    ...rest,
    bytes: sizeOf(part),
    originBytes: spilledOrigins ? sizeOfSpilled(spilledOrigins) : origins?.length,
  };
}

function* contentOf(parts: readonly Part[]): Generator<Buffer> {
  for (const part of parts) {
    yield* chunksOf(part);
    if (part.origins !== undefined || part.spilledOrigins !== undefined)
      yield* chunksOf({ spilled: part.spilledOrigins, body: part.origins ?? NO_BYTES });
  }
}

export function toSpool(parts: readonly Part[], sink: FullSink): Spoolable {
  const linkInto = parts.length === 1 ? sink.linkFolder?.(parts[0]) : undefined;
  return { parts: parts.map(describe), content: contentOf(parts), linkInto };
}

/** The parts are valid while `fd` is open. */
export function fromSpool(fd: number, place: string, spooled: Spooled): Part[] {
  const range = (start: number, bytes: number): Spilled => ({ fd, ranges: [[start, start + bytes]] });
  return spooledParts<StoredPart>(fd, place, spooled).map(([{ bytes, originBytes, ...rest }, start]) => ({
    ...rest,
    spilled: range(start, bytes),
    body: NO_BYTES,
    spilledOrigins: originBytes ? range(start + bytes, originBytes) : undefined,
  }));
}
