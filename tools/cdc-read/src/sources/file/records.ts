import type { JsonObject } from "@cdc/values";

/** One message of a file that does not have one on each line. */
export interface FileRecord {
  /** They must be the same in each run and each release, because a job's checksum is made of them. */
  readonly bytes: Buffer;
  /**
   * What the checksum takes in their place, for a row that an earlier release read differently. It is empty for one
   * that was left out, and only the line then tells whether a job has read it.
   */
  readonly checksummed?: Buffer;
  /** The line on which the record starts. */
  readonly line: number;
  /** Set if it is a bad record. */
  readonly fault?: { readonly problem: string; readonly row: JsonObject };
}

/** The records that each chunk of a file ends. They are valid until the next are asked for. */
export type Records = AsyncGenerator<FileRecord[]>;
