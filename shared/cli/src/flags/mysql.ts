import type { MysqlAccount } from "@cdc/mysql";
import type { Flags, Settings } from "../settings.ts";
import { accountFlags, accountFrom } from "./account.ts";

const MYSQL_PORT = 3306;
const VARIABLES = {
  url: ["MYSQL_URL"],
  host: ["MYSQL_HOST"],
  port: ["MYSQL_TCP_PORT", "MYSQL_PORT"],
  user: ["MYSQL_USER"],
  password: ["MYSQL_PWD", "MYSQL_PASSWORD"],
  database: ["MYSQL_DATABASE"],
  tls: ["MYSQL_SSL_MODE"],
  "tls-ca": ["MYSQL_SSL_CA"],
};

export const MYSQL_FLAGS: Flags = {
  ...accountFlags(VARIABLES, MYSQL_PORT),
  "get-server-public-key": {
    env: ["MYSQL_GET_SERVER_PUBLIC_KEY"],
    describe: "Without TLS, trust the key that the server sends to encrypt the password with",
  },
};

export function mysqlAccount(settings: Settings): MysqlAccount {
  const account = accountFrom(settings, ["mysql", "mariadb"]);
  const inUrl = account.parameters.get("allowpublickeyretrieval") === "true";
  return { ...account, trustsServerKey: inUrl || settings.switch("get-server-public-key") };
}
