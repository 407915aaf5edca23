export { type Account, isCertificateFault, type Trouble } from "./account.ts";
export * from "./database.ts";
export * from "./inbox.ts";
export * from "./mysql.ts";
export * from "./postgres.ts";
export * from "./values.ts";
export * from "./watchdog.ts";
