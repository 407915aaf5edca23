// Everything that a job stores carries a CRC-32C, so that a file that was damaged is never taken for a good one.
import { CdcError, chunksIn, messageOf } from "@cdc/base";
import { crc32c } from "@cdc/kernel";

/** A stored file is not what was written. The message ends with what the user can do about it. */
export class Damaged extends CdcError {
  override readonly isFinal = true;
  readonly problem: string;

  constructor(path: string, cause: string, wayOut = REPLACE_THE_JOB) {
    super(`${path} is damaged (${cause}); ${wayOut}`);
    this.problem = cause;
  }
}

const REPLACE_THE_JOB =
  "put a backup of the job's files in their place, or remove the job with cdc-job remove --force, and restore a savepoint or load everything again";

export const WRONG_CHECKSUM = "its checksum does not match";

export function assertFormat(path: string, format: number, known: number): void {
  if (format > known) throw new CdcError(`${path} has format ${format}, which needs a newer version of the tools`);
}

/** Computes the checksum of the chunks that pass through it. */
export class Checksum {
  value = 0;

  *of<Chunk extends Uint8Array>(chunks: Iterable<Chunk>): Generator<Chunk> {
    for (const chunk of chunks) {
      this.value = crc32c(chunk, this.value);
      yield chunk;
    }
  }
}

export function checksumOfFile(fd: number): number {
  let value = 0;
  for (const chunk of chunksIn(fd)) value = crc32c(chunk, value);
  return value;
}

function checksumOfFields(fields: object): number {
  return crc32c(Buffer.from(JSON.stringify(fields)));
}

/**
 * Writes a record as a line of JSON. The checksum covers the values, so an editor's spacing or line ends do not disturb
 * it.
 */
export function formatRecord(format: number, fields: object): string {
  const record = { format, ...fields };
  return `${JSON.stringify({ ...record, checksum: checksumOfFields(record) })}\n`;
}

/** Reads what `formatRecord` wrote, and records of format 1, which have no checksum. The caller checks their fields. */
export function parseRecord<Fields>(
  text: string,
  path: string,
  knownFormat: number,
): Partial<Fields> & { format: number } {
  let stored: { format?: unknown; checksum?: unknown };
  try {
    stored = { ...JSON.parse(text.replace(/^\ufeff/, "")) };
  } catch (thrown) {
    throw new Damaged(path, messageOf(thrown));
  }
  const { checksum, ...record } = stored;
  if (typeof record.format !== "number" || record.format < 1) throw new Damaged(path, "it names no format");
  assertFormat(path, record.format, knownFormat);
  if ((record.format > 1 || checksum !== undefined) && checksum !== checksumOfFields(record))
    throw new Damaged(path, WRONG_CHECKSUM);
  return record as Partial<Fields> & { format: number };
}
