// Loaded into cdc-load before its own code, to bring about one fault at one step of a commit. The tool knows nothing of it.
const fs = require("node:fs");
const { Socket } = require("node:net");

const { action, step, batch, write, request, reply } = JSON.parse(process.env.CDC_TEST_FAULT);
const store = process.env.CDC_STATE;
const asRegExp = (source) => new RegExp(source.source, source.flags);

let batches = 0;
let isPending = false;
let writes = 0;
let hasFired = false;
let isFull = false;

/** Gives true if the caller is to lose the reply that it holds. */
function reach(reached) {
  if (hasFired || reached !== step || batches < batch) return false;
  hasFired = true;
  fs.writeFileSync("fired", String(process.pid));
  if (action === "kill") process.kill(process.pid, "SIGKILL");
  if (action === "kill-all") process.kill(0, "SIGKILL");
  if (action === "freeze") process.kill(process.pid, "SIGSTOP");
  isFull = action === "fill-disk";
  return action === "lose-reply" || action === "hang";
}

function failure(code, message) {
  return Object.assign(new Error(`${code}: ${message}`), { code });
}

function assertRoom(path) {
  if (isFull && path.startsWith(store)) throw failure("ENOSPC", "no space left on device, write");
}

function wrap(owner, name, wrapper) {
  const original = owner[name];
  owner[name] = function (...args) {
    return wrapper.call(this, () => original.apply(this, args), ...args);
  };
}

wrap(fs.promises, "writeFile", async (proceed, path) => assertRoom(path) ?? proceed());

wrap(fs.promises, "open", async (proceed, path, flags) => {
  const file = await proceed();
  if (flags === "r") return file;
  const isSpool = path.includes("/.spool-");
  batches += Number(isSpool);
  let count = 0;
  wrap(file, "write", async (write) => {
    if (++count === 1 && !path.startsWith(store)) reach("sending");
    if (count === 2 && isSpool) reach("spooling");
    if (count === 1 && path.includes("/.state-") && batches > 0) reach(isPending ? "marking" : "spooled");
    return assertRoom(path) ?? write();
  });
  // A spool that is to be linked has no header, and so takes one write.
  wrap(file, "sync", async (sync) => {
    if (isSpool) reach("spooling");
    return assertRoom(path) ?? sync();
  });
  return file;
});

wrap(fs.promises, "link", async (proceed, draft, path) => {
  const namesSpool = path.includes("/state-") && (await fs.promises.readFile(draft, "utf8")).includes('"pending"');
  if (!path.startsWith(store)) reach("sending");
  await proceed();
  if (!path.startsWith(store) && reach("committed")) throw failure("EIO", "i/o error, link");
  if (!path.includes("/state-")) return;
  isPending = namesSpool;
  writes = 0;
  reach(isPending ? "pending" : "marked");
});

// DuckDB reads a part from a file that the loader makes within the transaction.
wrap(fs, "openSync", (proceed, path) => {
  if (isPending && request === undefined && String(path).includes("/.cdc-scratch-")) reach("sending");
  return proceed();
});

wrap(Socket.prototype, "write", function (proceed, chunk) {
  if (this.hangs) return true;
  const result = proceed();
  if (!isPending || (this.remotePort === undefined && !this.connecting)) return result;
  const isCommit = asRegExp(request).test(Buffer.from(chunk).toString("latin1", 0, 4096));
  this.awaitsCommit ||= isCommit;
  if ((++writes === write || isCommit) && reach("sending")) this.hangs = true;
  return result;
});

/** Whether this is the commit's reply, and has been lost. */
function loses(socket, chunk) {
  if (socket.hangs) return true;
  if (!socket.awaitsCommit || chunk === null || (reply && !asRegExp(reply).test(chunk.toString("latin1"))))
    return false;
  socket.awaitsCommit = false;
  if (!reach("committed")) return false;
  if (action === "hang") socket.hangs = true;
  else socket.destroy(failure("ECONNRESET", "read"));
  return true;
}

wrap(Socket.prototype, "push", function (proceed, chunk) {
  this.isStream = true;
  return !loses(this, chunk) && proceed();
});

// Kafka's sockets read into buffers of their own, and announce each reply.
wrap(Socket.prototype, "emit", function (proceed, event, chunk) {
  return !(event === "data" && !this.isStream && loses(this, chunk)) && proceed();
});
