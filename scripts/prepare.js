// npm runs this when it packs the project, and when it installs it from a git URL. In the second case it has
// installed the build's tools itself; in a fresh clone they may still be missing.
import { existsSync } from "node:fs";

if (!existsSync(new URL("../node_modules/esbuild", import.meta.url))) await import("./setup.js");
await import("./build.js");
