import type { S3Client, S3ServiceException } from "@aws-sdk/client-s3";
import type { Bucket, Place } from "./bucket.ts";
import { listing, type Pages } from "./listing.ts";
import { type RequestOptions, Requests, type Watch } from "./requests.ts";
import { S3Writer } from "./s3-writer.ts";

const CONNECT_TIMEOUT_MS = 5000;
/** Codes that come with a status of 400, 403 or 404. After one about the time, the client goes by the server's clock. */
const RETRYABLE =
  /^(RequestTimeout(Exception)?|RequestTimeTooSkewed|RequestExpired|IncompleteBody|BadDigest|SlowDown|\w*Throttl\w+)$/;

function statusOf(thrown: unknown): number | undefined {
  return (thrown as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

function isRetryable(thrown: unknown): boolean {
  const { name = "", $metadata = {} } = (thrown ?? {}) as Partial<S3ServiceException>;
  return RETRYABLE.test(name) || "clockSkewCorrected" in $metadata;
}

export interface S3Options {
  /** Another server than Amazon's. Its buckets are named in the path. */
  readonly endpoint?: string;
  readonly region?: string;
  /** By default the SDK finds them, under `profile` if that is given. */
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
  readonly profile?: string;
}

export async function s3Bucket(s3: S3Options, place: Place, options: RequestOptions): Promise<Bucket> {
  const { bucket: Bucket, prefix } = place;
  // Stderr is for messages about the job.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const sdk = await import("@aws-sdk/client-s3");
  const { endpoint, region, credentials, profile } = s3;
  const quiet = (): void => {};
  const connect = (): S3Client =>
    new sdk.S3Client({
      endpoint,
      forcePathStyle: endpoint !== undefined,
      region: region ?? (endpoint && "us-east-1"),
      profile,
      credentials,
      maxAttempts: 1,
      // Some stores refuse the newer checksums. The MD5 does their work.
      requestChecksumCalculation: "WHEN_REQUIRED",
      requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS },
      logger: { debug: quiet, info: quiet, warn: quiet, error: quiet },
    });
  let client = connect();
  const reconnect = (): void => {
    client = connect();
  };
  const name = `s3://${Bucket}/${prefix}`;
  const requests = new Requests(name, { statusOf, isRetryable, reconnect }, options);
  const writer = new S3Writer({ sdk, client: () => client, requests, place, warn: options.warn });
  const get = async (path: string, take: (chunk: Buffer) => void, { signal, progress }: Watch): Promise<void> => {
    const { Body } = await client.send(new sdk.GetObjectCommand({ Bucket, Key: prefix + path }), {
      abortSignal: signal,
    });
    for await (const chunk of Body as AsyncIterable<Buffer>) {
      signal.throwIfAborted();
      progress();
      take(chunk);
    }
  };
  const pages: Pages = async (start, Delimiter, take) => {
    let ContinuationToken: string | undefined;
    for (;;) {
      const command = new sdk.ListObjectsV2Command({ Bucket, Prefix: prefix + start, Delimiter, ContinuationToken });
      const page = await requests.send(start, ({ signal }) => client.send(command, { abortSignal: signal }));
      const keys = [
        ...(page.Contents ?? []).map(({ Key = "" }) => Key),
        ...(page.CommonPrefixes ?? []).map(({ Prefix = "" }) => Prefix),
      ];
      if (!take(keys.map((key) => key.slice(prefix.length))) || !page.IsTruncated) return;
      ContinuationToken = page.NextContinuationToken;
    }
  };
  return {
    name,
    ...listing(requests, pages),
    async probe() {
      const head = new sdk.HeadBucketCommand({ Bucket });
      await requests.unless(
        403,
        requests.send("", ({ signal }) => client.send(head, { abortSignal: signal })),
      );
    },
    create: (path, upload) => requests.unless(412, writer.write(path, upload, "*")),
    replace: (path, upload) => writer.write(path, upload, undefined),
    download: (path, take) =>
      requests.unless(
        404,
        requests.send(path, (watch) => get(path, take, watch)),
      ),
    async remove(path) {
      const command = new sdk.DeleteObjectCommand({ Bucket, Key: prefix + path });
      await requests.send(path, ({ signal }) => client.send(command, { abortSignal: signal }));
    },
  };
}
