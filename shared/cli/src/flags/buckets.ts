import {
  type Bucket,
  type GcsOptions,
  gcsBucket,
  type Place,
  type RequestOptions,
  type S3Options,
  s3Bucket,
} from "@cdc/objects";
import type { Flags, Settings } from "../settings.ts";

export const S3_FLAGS: Flags = {
  "s3-endpoint": {
    value: "URL",
    env: ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"],
    describe: "Another server than Amazon's; its buckets are named in the path",
  },
  region: { value: "NAME", env: ["AWS_REGION", "AWS_DEFAULT_REGION"], describe: "The bucket's region" },
  "access-key": {
    value: "ID",
    env: ["AWS_ACCESS_KEY_ID"],
    describe: "The key (default: wherever the AWS SDK finds one)",
  },
  "secret-key": { value: "TEXT", env: ["AWS_SECRET_ACCESS_KEY"], secret: true, describe: "Its secret" },
  "session-token": { value: "TEXT", env: ["AWS_SESSION_TOKEN"], secret: true, describe: "Its token, if it has one" },
};

export const GCS_FLAGS: Flags = {
  "key-file": {
    value: "FILE",
    env: ["GOOGLE_APPLICATION_CREDENTIALS"],
    describe: "A service account's JSON key (default: wherever Google's client finds credentials)",
  },
  "gcs-endpoint": {
    value: "URL",
    env: ["GCS_ENDPOINT", "STORAGE_EMULATOR_HOST"],
    describe: "Another server than Google's",
  },
};

function gcsOptions(settings: Settings): GcsOptions {
  return {
    keyFile: settings.optional("key-file"),
    endpoint: settings.optional("gcs-endpoint")?.replace(/^(?!\w+:\/\/)/, "http://"),
  };
}

function s3Options(settings: Settings): S3Options {
  const accessKeyId = settings.optional("access-key");
  return {
    endpoint: settings.optional("s3-endpoint"),
    region: settings.optional("region"),
    profile: accessKeyId === undefined ? settings.environment.AWS_PROFILE : undefined,
    credentials: accessKeyId
      ? { accessKeyId, secretAccessKey: settings.text("secret-key"), sessionToken: settings.optional("session-token") }
      : undefined,
  };
}

/** From `GCS_FLAGS` or `S3_FLAGS`, by the place's scheme. It connects to nothing yet. */
export function bucketFrom(settings: Settings, place: Place, options: RequestOptions): Promise<Bucket> {
  return place.scheme === "gs"
    ? gcsBucket(gcsOptions(settings), place, options)
    : s3Bucket(s3Options(settings), place, options);
}
