import type { Account } from "@cdc/sql";
import type { Route } from "../../input/route.ts";

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Cluster {
  /** `StarRocks` or `Doris` */
  readonly server: string;
  /** Origins, such as `http://fe1:8030`. */
  readonly loadUrls: readonly string[];
  readonly sqlAddresses: readonly Address[];
  readonly sqlTls: Pick<Account, "tls" | "tlsIsOptional">;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  /** Without its database. */
  readonly route: Route;
  readonly timeoutMs: number;
}

export function checkAccount({ server }: Cluster): string {
  return `check ${server.toUpperCase()}_USER and ${server.toUpperCase()}_PASSWORD`;
}
