import { promises as fs } from "node:fs";
import { join, resolve } from "node:path";
import { CdcError, messageOf, UsageError } from "@cdc/errors";
import { createFile, makeFolder } from "@cdc/job";
import { OUTPUT_FLAGS } from "@cdc/lines";
import type { Delivery, Load, SinkKind } from "../sink.ts";

export const file: SinkKind = {
  summary: "Write the lines to a folder, as NDJSON parts that appear whole or not at all",
  operands: "DIR",
  flags: OUTPUT_FLAGS,
  examples: [
    [
      "cdc-read gen wagers --rows 1000 | cdc-load file parts --flush-rows 400",
      "Three parts, whose names sort in order",
    ],
    ["cdc-read kafka wagers --job archive | cdc-load file archive --flush-interval 5m", "Archive a topic exactly once"],
  ],

  async create({ settings: { operands } }) {
    if (operands.length !== 1) throw new UsageError("name one folder, as in cdc-load file out");
    if (/^[a-z]\w+:\/\//.test(operands[0])) throw new UsageError("the file sink takes a folder's path, not a URL");
    const folder = resolve(operands[0]);
    return {
      destination: `the folder ${folder}`,
      atomic: true,
      async open() {
        try {
          await makeFolder(folder);
          await fs.access(`${folder}/.`, fs.constants.W_OK);
        } catch (cause) {
          throw new CdcError(`cannot write to the folder ${folder}: ${messageOf(cause)}`, { cause });
        }
      },
      deliver: (load) => deliver(folder, load),
      async close() {},
    };
  },
};

async function deliver(folder: string, { id, parts, sent }: Load): Promise<Delivery> {
  const name = `${id}.ndjson`;
  try {
    await createFile(
      folder,
      name,
      parts.map(({ body }) => body),
    );
    const drafts = sent === "never" ? [] : (await fs.readdir(folder)).filter((other) => other.startsWith(`.${name}.`));
    for (const draft of drafts) await fs.rm(join(folder, draft), { force: true });
    return { status: "committed" };
  } catch (thrown) {
    return { status: "unsure", reason: `cannot write ${join(folder, name)}: ${messageOf(thrown)}` };
  }
}
