import type { S3ServiceException } from "@aws-sdk/client-s3";
import type { Flags, Settings } from "@cdc/cli";
import { type Bucket, explaining, type Place, REQUEST_TIMEOUT_MS, TRANSFER_TIMEOUT_MS, timeoutFor } from "./bucket.ts";
import type { Upload } from "./upload.ts";

const CONNECT_TIMEOUT_MS = 5000;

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

function statusOf(thrown: unknown): number | undefined {
  return (thrown as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

export async function s3Bucket(settings: Settings, { bucket: Bucket, prefix }: Place): Promise<Bucket> {
  // Stderr is for messages about the job.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const sdk = await import("@aws-sdk/client-s3");
  const endpoint = settings.optional("s3-endpoint");
  const accessKeyId = settings.optional("access-key");
  const quiet = (): void => {};
  const client = new sdk.S3Client({
    endpoint,
    forcePathStyle: endpoint !== undefined,
    region: settings.optional("region") ?? (endpoint && "us-east-1"),
    profile: accessKeyId === undefined ? settings.environment.AWS_PROFILE : undefined,
    credentials: accessKeyId
      ? { accessKeyId, secretAccessKey: settings.text("secret-key"), sessionToken: settings.optional("session-token") }
      : undefined,
    maxAttempts: 1,
    // Some stores refuse the newer checksums. The MD5 does their work.
    requestChecksumCalculation: "WHEN_REQUIRED",
    requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS },
    logger: { debug: quiet, info: quiet, warn: quiet, error: quiet },
  });
  const name = `s3://${Bucket}/${prefix}`;
  const within = (ms: number): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(ms) });
  const tried = explaining(name, statusOf);
  const put = (path: string, upload: Upload, IfNoneMatch?: string): Promise<unknown> => {
    const content = {
      Body: upload.body(),
      ContentLength: upload.bytes,
      ContentMD5: upload.md5,
      ContentType: upload.type,
    };
    return client.send(
      new sdk.PutObjectCommand({ Bucket, Key: prefix + path, IfNoneMatch, ...content }),
      within(timeoutFor(upload)),
    );
  };
  const get = async (path: string, take: (chunk: Buffer) => void): Promise<void> => {
    const { Body } = await client.send(
      new sdk.GetObjectCommand({ Bucket, Key: prefix + path }),
      within(TRANSFER_TIMEOUT_MS),
    );
    for await (const chunk of Body as AsyncIterable<Buffer>) take(chunk);
  };
  const list = async (Prefix: string, names: string[], ContinuationToken?: string): Promise<void> => {
    const page = await client.send(
      new sdk.ListObjectsV2Command({ Bucket, Prefix, Delimiter: "/", ContinuationToken }),
      within(REQUEST_TIMEOUT_MS),
    );
    const keys = [
      ...(page.Contents ?? []).map(({ Key }) => Key),
      ...(page.CommonPrefixes ?? []).map((found) => found.Prefix),
    ];
    names.push(...keys.flatMap((key) => key?.slice(Prefix.length) || []));
    if (page.IsTruncated) await list(Prefix, names, page.NextContinuationToken);
  };
  const walk = async (start: string, take: (paths: string[]) => boolean, ContinuationToken?: string): Promise<void> => {
    const page = await client.send(
      new sdk.ListObjectsV2Command({ Bucket, Prefix: prefix + start, ContinuationToken }),
      within(REQUEST_TIMEOUT_MS),
    );
    const paths = (page.Contents ?? []).map(({ Key = "" }) => Key.slice(prefix.length));
    if (take(paths) && page.IsTruncated) await walk(start, take, page.NextContinuationToken);
  };
  return {
    name,
    walk: (start, take) => tried(start, walk(start, take), 403),
    async probe() {
      await tried("", client.send(new sdk.HeadBucketCommand({ Bucket }), within(2 * CONNECT_TIMEOUT_MS)), 403);
    },
    create: (path, upload) => tried(path, put(path, upload, "*"), 412),
    replace: async (path, upload) => void (await tried(path, put(path, upload))),
    download: (path, take) => tried(path, get(path, take), 404),
    async list(folder) {
      const names: string[] = [];
      await tried(folder, list(prefix + folder, names));
      return names;
    },
    async remove(path) {
      await tried(
        path,
        client.send(new sdk.DeleteObjectCommand({ Bucket, Key: prefix + path }), within(REQUEST_TIMEOUT_MS)),
      );
    },
  };
}
