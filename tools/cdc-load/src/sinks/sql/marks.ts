// A job's mark is two rows of a table with the columns `id` and `batch`: its number, and its token. The positions are in a
// second table, which a job does without where its account may not make it.
import type { StoredMark } from "../transaction.ts";

export function tokenId(jobId: string): string {
  return `${jobId}/token`;
}

/** Reads the mark from the rows whose `id` is the job's id or its `tokenId`. */
export function markIn(rows: readonly Readonly<Record<string, unknown>>[], jobId: string): StoredMark | undefined {
  const [number, token = 0] = [jobId, tokenId(jobId)].map((id) => rows.find((row) => row.id === id)?.batch);
  return number === undefined ? undefined : { number: Number(number), token: Number(token) };
}
