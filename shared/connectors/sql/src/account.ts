import type { ConnectionOptions } from "node:tls";
import { messageOf } from "@cdc/base";

export const CONNECT_TIMEOUT_MS = 5000;

/** How to reach a database. */
export interface Account {
  /** A name, or the path of a socket or of its folder. */
  readonly host: string;
  readonly port: number;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly database: string | undefined;
  readonly tls: ConnectionOptions | undefined;
  /** Whether a server without TLS will do. */
  readonly tlsIsOptional: boolean;
  /** The URL's, with their names in lower case. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** What a driver's error means. */
export interface ErrorClassification {
  /** Whether another attempt is worth making. */
  readonly isRetryable: boolean;
  readonly reason: string;
}

/** Whether the error is about TLS or a certificate, which another attempt cannot fix. */
export function isCertificateFault(thrown: unknown): boolean {
  return /certificate|UnknownIssuer|does not support (SSL|secure)/i.test(messageOf(thrown));
}
