import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { Unreachable } from "../../../base/src/index.ts";
import { withUpload } from "../src/index.ts";
import { Requests } from "../src/requests.ts";

const folder = mkdtempSync(join(tmpdir(), "cdc-objects-"));
afterAll(() => rmSync(folder, { recursive: true }));

// These are well-known test vectors of MD5. The second is large enough to go through a file.
test.each([
  [["message ", "digest"], "f96b697d7cb7938d525a2f31aaf161d0"],
  [Array(10).fill("a".repeat(100_000)), "7707d6ae4e027c70eea2a935c2296f21"],
])("an upload knows its MD5 and gives back any range (%#)", async (pieces, md5) => {
  const whole = pieces.join("");
  const chunks = pieces.map((piece) => Buffer.from(piece));
  const upload = await withUpload("a.csv", chunks, folder, async ({ read, ...rest }) => ({
    ...rest,
    middle: Buffer.concat([...read(3, whole.length - 2)]).toString(),
  }));
  expect(upload).toEqual({
    bytes: whole.length,
    md5: Buffer.from(md5, "hex").toString("base64"),
    type: "text/csv",
    middle: whole.slice(3, -2),
  });
});

function failing(status: number | undefined) {
  const vendor = { statusOf: (thrown) => thrown.status, isRetryable: () => false, reconnect: vi.fn() };
  const requests = new Requests("s3://b/", vendor, { timeoutMs: 60_000, warn: vi.fn() });
  return { requests, reply: requests.send("a", () => Promise.reject(Object.assign(new Error("no"), { status }))) };
}

test.each([undefined, 408, 429, 500, 503])("the status %s is worth another attempt", async (status) => {
  await expect(failing(status).reply).rejects.toBeInstanceOf(Unreachable);
});

test("only the expected refusal counts as an answer", async () => {
  const exists = failing(412);
  expect(await exists.requests.unless(412, exists.reply)).toBe(false);
  const denied = failing(403);
  await expect(denied.requests.unless(412, denied.reply)).rejects.toThrow("(HTTP 403); check the credentials");
});
