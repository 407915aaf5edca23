export * from "./bucket.ts";
export * from "./gcs.ts";
export type { RequestOptions } from "./requests.ts";
export * from "./s3.ts";
export * from "./upload.ts";
