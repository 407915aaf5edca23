// Bundles each tool into one CommonJS file: on Node that starts sooner than a graph of ES modules.
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// Both a shell script and JavaScript. Without the `--`, Node would take the tools' `--env-file` for itself.
const LAUNCHER = `#!/bin/sh\n":" //; exec node -- "$0" "$@"`;
// CommonJS has no `import.meta`.
const OWN_URL = 'const own = { get url() { return require("node:url").pathToFileURL(__filename).href; } };';

/** @type {import("esbuild").BuildOptions} */
const common = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  // Resolved by folder, not by pnpm's links, so that npm can build from a git URL.
  alias: Object.fromEntries(readdirSync("shared").map((name) => [`@cdc/${name}`, `./shared/${name}/src/index.ts`])),
  // Inlines constants across modules; as variables, the scanners would load them for every byte.
  minifySyntax: true,
  logLevel: "warning",
};

/** @param {string} tool */
async function buildTool(tool) {
  const { outputFiles = [] } = await build({
    ...common,
    entryPoints: [`tools/${tool}/src/main.ts`],
    format: "cjs",
    supported: { "dynamic-import": false },
    banner: { js: `${LAUNCHER}\n"use strict";${OWN_URL}` },
    define: { "import.meta.url": "own.url" },
    write: false,
  });
  // Renamed into place, so that a pipe that starts during a build never sees half a file.
  const draft = `dist/.${tool}.${process.pid}`;
  writeFileSync(draft, outputFiles[0].contents);
  chmodSync(draft, 0o755);
  renameSync(draft, `dist/${tool}.cjs`);
  rmSync(`node_modules/.bin/${tool}`, { force: true });
  symlinkSync(`../../dist/${tool}.cjs`, `node_modules/.bin/${tool}`);
}

/** The library's types are written by hand, in a file that imports nothing of ours. */
async function buildLibrary() {
  await build({ ...common, entryPoints: ["shared/api/src/index.ts"], format: "esm", outfile: "dist/index.js" });
  copyFileSync("shared/api/src/types.d.ts", "dist/index.d.ts");
}

mkdirSync("dist", { recursive: true });
await Promise.all([buildLibrary(), ...readdirSync("tools").map(buildTool)]);
