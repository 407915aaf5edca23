import { CdcError } from "@cdc/errors";
import type { Part } from "./sink.ts";

const SPOOL_FORMAT = 1;

interface Header {
  readonly format: number;
  readonly parts: readonly (Omit<Part, "body"> & { readonly bytes: number })[];
}

/** A line of JSON that describes the parts, then their bodies. */
export function toSpool(parts: readonly Part[]): Buffer[] {
  const header: Header = {
    format: SPOOL_FORMAT,
    parts: parts.map(({ body, ...rest }) => ({ ...rest, bytes: body.length })),
  };
  return [Buffer.from(`${JSON.stringify(header)}\n`), ...parts.map(({ body }) => body)];
}

export function fromSpool(spool: Buffer, path: string): Part[] {
  const damaged = (): CdcError => new CdcError(`${path} is damaged; restore the job's folder from a backup`);
  let at = spool.indexOf(0x0a) + 1;
  let header: Header;
  try {
    header = JSON.parse(spool.toString("utf8", 0, at));
  } catch {
    throw damaged();
  }
  if (header.format !== SPOOL_FORMAT)
    throw new CdcError(`${path} has format ${header.format}, which needs a newer version of the tools`);
  const parts = header.parts.map(({ bytes, ...rest }) => {
    at += bytes;
    return { ...rest, body: spool.subarray(at - bytes, at) };
  });
  if (at !== spool.length) throw damaged();
  return parts;
}
