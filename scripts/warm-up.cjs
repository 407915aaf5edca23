// Runs a bundle once, and saves the code that V8 has compiled by its end. Usage: node warm-up.cjs BUNDLE ARGUMENT...
const { readFileSync, renameSync, writeFileSync } = require("node:fs");
const { Script } = require("node:vm");

const [bundle] = process.argv.splice(2, 1);
const script = new Script(readFileSync(`${bundle}.js`, "utf8"), { filename: `${bundle}.js` });
process.on("exit", () => {
  writeFileSync(`${bundle}.draft`, script.createCachedData());
  renameSync(`${bundle}.draft`, `${bundle}.cache`);
});
script.runInThisContext()(require, __filename);
