import { UsageError } from "@cdc/base";
import { fieldsFrom, type Settings } from "@cdc/cli";
import { Deduplicator, meetingBy, type Plan } from "@cdc/operators";

export function planDedupe(settings: Settings): Plan {
  if (settings.operands.length > 0)
    throw new UsageError("--dedupe takes no condition; give that to another cdc-filter");
  const fields = fieldsFrom(settings, "dedupe");
  const options = { fields, keepsMeta: !settings.switch("no-meta"), isQuiet: settings.switch("quiet") };
  return {
    shape: { "the tool": "cdc-filter", "--dedupe": JSON.stringify(fields.map(({ path }) => path)) },
    meeting: meetingBy(fields, "--dedupe", true),
    start: (context) => new Deduplicator(options, context),
  };
}
