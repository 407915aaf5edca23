export { type Bucket, type Place, parsePlace } from "./bucket.ts";
export { type GcsOptions, gcsBucket } from "./gcs.ts";
export type { RequestOptions } from "./requests.ts";
export { type S3Options, s3Bucket } from "./s3.ts";
export { type Upload, withUpload } from "./upload.ts";
