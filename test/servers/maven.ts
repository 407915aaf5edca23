import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cdc-pipes");

const COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";
const TIMEOUT_MS = 540_000;

/**
 * A Java class path that holds `artifacts` (each `group:artifact:version`) and what they need at run time.
 * The first call runs `mvn`; later ones only list a cache folder.
 */
export async function classpath(name: string, artifacts: string[]): Promise<string> {
  const digest = createHash("sha256").update(artifacts.join()).digest("hex").slice(0, 12);
  const folder = join(CACHE, `${name}-${digest}`);
  if (!existsSync(folder)) {
    await mkdir(CACHE, { recursive: true });
    await alone(async () => {
      if (!existsSync(folder)) await download(artifacts, folder);
    });
  }
  const jars = (await readdir(folder)).filter((file) => file.endsWith(".jar")).sort();
  return jars.map((jar) => join(folder, jar)).join(delimiter);
}

/** The folder appears whole or not at all, so a download that was cut off is never taken for a cached one. */
async function download(artifacts: string[], folder: string): Promise<void> {
  const draft = await mkdtemp(`${folder}.draft-`);
  try {
    await writeFile(join(draft, "pom.xml"), pom(artifacts));
    const options = ["--batch-mode", "--quiet", "-DincludeScope=runtime", "-Dmdep.prependGroupId=true"];
    await new Promise<void>((resolve, reject) => {
      const args = [...options, "-DoutputDirectory=jars", COPY_JARS];
      execFile("mvn", args, { cwd: draft, timeout: TIMEOUT_MS }, (error, stdout) => {
        if (error === null) return resolve();
        const reason = /\[ERROR\] (.*)/.exec(stdout)?.[1] ?? error.message;
        reject(new Error(`mvn cannot get ${artifacts.join(", ")}: ${reason}`, { cause: error }));
      });
    });
    await rename(join(draft, "jars"), folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

function pom(artifacts: string[]): string {
  const coordinates = (artifact: string): string => {
    const match = /^([\w.-]+):([\w.-]+):([\w.+-]+)$/.exec(artifact);
    if (match === null) throw new Error(`${artifact} is not group:artifact:version`);
    return `<groupId>${match[1]}</groupId><artifactId>${match[2]}</artifactId><version>${match[3]}</version>`;
  };
  const dependencies = artifacts.map((artifact) => `<dependency>${coordinates(artifact)}</dependency>`).join("");
  const self = `<modelVersion>4.0.0</modelVersion>${coordinates("cdc-pipes:jars:1")}`;
  return `<project>${self}<dependencies>${dependencies}</dependencies></project>\n`;
}

/** Two runs of Maven can damage the local repository that they share, so they take turns. */
async function alone(work: () => Promise<void>): Promise<void> {
  const lock = join(CACHE, "maven.lock");
  for (const giveUpAt = Date.now() + TIMEOUT_MS; ; await sleep(200)) {
    try {
      await writeFile(lock, String(process.pid), { flag: "wx" });
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const holder = Number(await readFile(lock, "utf8").catch(() => ""));
    if ((holder > 0 && !isRunning(holder)) || Date.now() > giveUpAt) await rm(lock, { force: true });
  }
  try {
    await work();
  } finally {
    await rm(lock, { force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
