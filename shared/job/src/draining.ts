// A stage that gets a signal drains the pipe. Draining must not wait for ever for a server that is down or hangs.
import { CdcError, type Io, RETRIES } from "@cdc/base";

const POLL_MS = 250;
const SERVER_WAIT_MS = 5000;
/** This limit is for a stage that is stuck itself. One that waits for a server ends sooner, and the others with it. */
const PIPE_WAIT_MS = 20_000;
/** A process that uses this fraction of a core is working, even if no row moves. */
const BUSY_FRACTION = 0.15;

let isDraining = false;

function cpuMs(): number {
  const { user = 0, system = 0 } = process.cpuUsage?.() ?? {};
  return (user + system) / 1000;
}

/** From now on, the tool fails once it has only waited for some seconds. It ends as in a crash, so a job loses nothing. */
export function limitDraining({ counts }: Io, waitsForServer: () => boolean = () => RETRIES.calls > 0): void {
  if (isDraining) return;
  isDraining = true;
  let before = { rows: counts.rowsIn + counts.rowsOut, cpuMs: cpuMs() };
  let idleMs = 0;
  let serverMs = 0;
  setInterval(() => {
    const now = { rows: counts.rowsIn + counts.rowsOut, cpuMs: cpuMs() };
    const isIdle = now.rows === before.rows && now.cpuMs - before.cpuMs < BUSY_FRACTION * POLL_MS;
    const [retryReason] = RETRIES.open.values();
    before = now;
    idleMs = isIdle ? idleMs + POLL_MS : 0;
    serverMs = (isIdle || retryReason !== undefined) && waitsForServer() ? serverMs + POLL_MS : 0;
    if (serverMs < SERVER_WAIT_MS && idleMs < PIPE_WAIT_MS) return;
    const awaited =
      serverMs < SERVER_WAIT_MS ? "another stage" : `a server${retryReason === undefined ? "" : ` (${retryReason})`}`;
    throw new CdcError(
      `stopped by a signal while waiting for ${awaited}; a job loses nothing, and its next run finishes what was under way`,
    );
  }, POLL_MS).unref();
}
