// Installs the workspace with the pinned pnpm, so that a fresh clone needs nothing but Node.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const PNPM = "pnpm@10.34.10";
const root = new URL("..", import.meta.url);
const stampFile = new URL("node_modules/.installed-lock", root);
const stamp = createHash("sha256")
  .update(readFileSync(new URL("pnpm-lock.yaml", root)))
  .digest("hex");

if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) {
  const install = ["install", "--frozen-lockfile", "--ignore-scripts", "--config.confirmModulesPurge=false"];
  // pnpm's progress goes to stderr: `npm start` keeps stdout for the query's result.
  const { status } = spawnSync("npx", ["--yes", PNPM, ...install], { cwd: root, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stampFile, stamp);
}
