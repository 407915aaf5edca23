// Bundles each tool into one script, with V8's code cache beside it and a launcher that joins the two.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildKernel } from "./kernel.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// Both a shell script and JavaScript. Without the `--`, Node would take the tools' `--env-file` for itself.
const SHEBANG = `#!/bin/sh\n":" //; exec node -- "$0" "$@"\n`;
// A script has no `import.meta`.
const OWN_URL = 'const importMeta = { get url() { return require("node:url").pathToFileURL(__filename).href; } };';

const scratch = mkdtempSync(join(tmpdir(), "cdc-build-"));
/**
 * A short run of each tool on `SAMPLE`. The cache holds the functions that it calls, so it uses only the commonest
 * features, and nothing from the examples or the benchmarks.
 * @type {Record<string, string[]>}
 */
const WARM_UPS = {
  "cdc-read": ["file"],
  "cdc-map": ["-e", '{id, title, pages: (.pages + 1), genre: (.genre // "none")}'],
  "cdc-filter": [".pages > 100"],
  "cdc-agg": ["--by", "title", "{books: count, pages: sum(.pages)}"],
  "cdc-match": ["--time", "id", "--within", "1s", "a: true"],
  "cdc-join": ["tables", "a", "--left", "b.id=a.id"],
  "cdc-job": ["list", "--state", join(scratch, "jobs")],
  "cdc-load": ["file", scratch, "--quiet"],
};
const TABLES_SAMPLE = '{"_cdc":{"table":"a"},"id":1}\n{"_cdc":{"table":"b"},"id":1}\n';
const SAMPLE = '{"id":1,"title":"Emma","pages":474,"genre":null}\n';

const PACKAGES = ["shared", "shared/connectors"]
  .flatMap((parent) => readdirSync(parent).map((name) => `${parent}/${name}`))
  .filter((folder) => existsSync(`${folder}/package.json`));

/** @type {import("esbuild").BuildOptions} */
const common = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  // Resolved by folder, not by pnpm's links, so that npm can build from a git URL.
  alias: {
    ...Object.fromEntries(PACKAGES.map((folder) => [`@cdc/${basename(folder)}`, `./${folder}/src/index.ts`])),
    // Every start needs the parser, so it is bundled, where the code cache covers it.
    "yargs-parser": "./node_modules/yargs-parser/build/lib/index.js",
  },
  // Inlines constants across modules; as variables, the scanners would load them for every byte.
  minifySyntax: true,
  logLevel: "warning",
};

/**
 * Renames the file into place, so that a pipe that starts during a build never sees half of it.
 * @param {string} name
 * @param {string} text
 */
function publish(name, text, mode = 0o644) {
  writeFileSync(`dist/.${name}`, text, { mode });
  renameSync(`dist/.${name}`, `dist/${name}`);
}

/** @param {string} tool */
async function buildTool(tool) {
  const { outputFiles = [] } = await build({
    ...common,
    entryPoints: [`tools/${tool}/src/main.ts`],
    format: "cjs",
    supported: { "dynamic-import": false },
    banner: { js: `(function (require, __filename, importModule) {\n"use strict";\n${OWN_URL}` },
    footer: { js: "})" },
    define: { "import.meta.url": "importMeta.url" },
    write: false,
  });
  // V8 checks a cache only against its script's length, so the two are named after the script's content.
  const name = `${tool}.${createHash("sha256").update(outputFiles[0].contents).digest("hex").slice(0, 12)}`;
  publish(`${name}.js`, outputFiles[0].text);
  writeFileSync(join(scratch, tool), tool === "cdc-join" ? TABLES_SAMPLE : SAMPLE);
  execFileSync(
    "sh",
    [
      "-c",
      'exec "$@" < "$0" > /dev/null',
      join(scratch, tool),
      process.execPath,
      "scripts/warm-up.cjs",
      `dist/${name}`,
      ...WARM_UPS[tool],
    ],
    { env: {} },
  );
  publish(`${tool}.cjs`, SHEBANG + readFileSync("scripts/launcher.cjs", "utf8").replace("BUNDLE", name), 0o755);
  for (const file of readdirSync("dist")) {
    if (file.startsWith(`${tool}.`) && !file.startsWith(name) && !file.endsWith(".cjs")) rmSync(`dist/${file}`);
  }
  rmSync(`node_modules/.bin/${tool}`, { force: true });
  symlinkSync(`../../dist/${tool}.cjs`, `node_modules/.bin/${tool}`);
}

/** The library's types are written by hand, in a file that imports nothing of ours. */
async function buildLibrary() {
  await build({ ...common, entryPoints: ["shared/api/src/index.ts"], format: "esm", outfile: "dist/index.js" });
  copyFileSync("shared/api/src/types.d.ts", "dist/index.d.ts");
}

mkdirSync("dist", { recursive: true });
try {
  await buildKernel();
  await Promise.all([buildLibrary(), ...readdirSync("tools").map(buildTool)]);
} finally {
  rmSync(scratch, { recursive: true });
}
