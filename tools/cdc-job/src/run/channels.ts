// The ways in which an alert reaches people.
import { CdcError, clip, messageOf, Unreachable, UsageError } from "@cdc/base";

const TIMEOUT_MS = 10_000;
const FORMS = "https://…, slack+https://…, lark+https://…, or smtp://USER:PASSWORD@HOST:PORT?to=ADDRESS";
const KNOWN_HOSTS: Readonly<Record<string, string>> = {
  "hooks.slack.com": "slack",
  "open.larksuite.com": "lark",
  "open.feishu.cn": "lark",
};

/** A plain webhook gets this whole object as JSON. */
export interface Alert {
  readonly job: string;
  readonly event: "failing" | "recovered" | "gave_up";
  readonly host: string;
  readonly time: string;
  /** The number of failures in a row. */
  readonly failures: number;
  readonly error: string;
  readonly title: string;
  readonly text: string;
}

export interface Channel {
  /** Names the channel in messages. It leaves out the rest of a hook's URL, which is secret. */
  readonly name: string;
  /** Makes one attempt. It throws an Unreachable for a failure that is worth a retry. */
  send(alert: Alert): Promise<void>;
}

async function post(url: URL, body: object): Promise<string> {
  const target = new URL(url);
  const headers: Record<string, string> = { "Content-Type": "application/json" };
  if (url.username)
    headers.Authorization = `Basic ${Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64")}`;
  target.username = "";
  target.password = "";
  target.hash = "";
  let status = 0;
  let text = "";
  try {
    const request = { method: "POST", headers, body: JSON.stringify(body), redirect: "manual" } as const;
    const response = await fetch(target, { ...request, signal: AbortSignal.timeout(TIMEOUT_MS) });
    status = response.status;
    text = await response.text();
  } catch (cause) {
    throw new Unreachable(messageOf((cause instanceof Error && cause.cause) || cause), { cause });
  }
  if (status < 300) return text;
  throw new (status >= 500 || status === 429 ? Unreachable : CdcError)(`HTTP ${status}`);
}

/** An error may quote a row, and a row's text must not be able to mention a whole channel. */
function slackText(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** The URL's fragment is the bot's signing secret, if it has one. */
async function sendToLark(url: URL, text: string): Promise<void> {
  const secret = decodeURIComponent(url.hash.slice(1));
  const timestamp = String(Math.floor(Date.now() / 1000));
  const { createHmac } = await import("node:crypto");
  const signed = secret && { timestamp, sign: createHmac("sha256", `${timestamp}\n${secret}`).digest("base64") };
  const reply = await post(url, {
    ...signed,
    msg_type: "text",
    content: { text: text.replace(/<(?=\/?at\b)/gi, "‹") },
  });
  // Lark answers 200 even to a message that it refuses.
  if (/"code"\s*:\s*-?[1-9]/.test(reply)) throw new CdcError(`Lark says ${clip(reply, 200)}`);
}

function mailTo(url: URL): Channel["send"] {
  // A plus in an address must not be read as a space.
  const query = new URLSearchParams(url.search.replaceAll("+", "%2B"));
  const to = query.getAll("to");
  const user = decodeURIComponent(url.username);
  if (to.length === 0)
    throw new UsageError("an --alert by mail needs its readers, as in smtp://HOST?to=ops@example.com");
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const secure = url.protocol === "smtps:";
  return async (alert) => {
    const { createTransport } = await import("nodemailer");
    const transport = createTransport({
      host,
      port: Number(url.port) || (secure ? 465 : user ? 587 : 25),
      secure,
      auth: user ? { user, pass: decodeURIComponent(url.password) } : undefined,
      // A password is never sent unencrypted to another machine.
      requireTLS: user !== "" && !/^(localhost|127(\.\d+){3}|::1)$/.test(host),
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    });
    const from = query.get("from") ?? (user.includes("@") ? user : `cdc-job@${alert.host}`);
    await transport
      .sendMail({ from, to, subject: alert.title, text: alert.text })
      .catch((cause: { responseCode?: number }) => {
        throw new ((cause.responseCode ?? 0) >= 500 ? CdcError : Unreachable)(messageOf(cause), { cause });
      });
  };
}

export function channelFor(text: string): Channel {
  const [, named, rest = ""] = /^(?:(slack|lark)\+(?=http))?((?:https?|smtps?):\/\/.+)$/s.exec(text) ?? [];
  if (!URL.canParse(rest)) throw new UsageError(`--alert must be a URL of the form ${FORMS}`);
  const url = new URL(rest);
  const name = `${url.protocol}//${url.host}`;
  if (url.protocol.startsWith("smtp")) return { name, send: mailTo(url) };
  const kind = named ?? KNOWN_HOSTS[url.hostname];
  if (kind === "lark") return { name, send: (alert) => sendToLark(url, alert.text) };
  return {
    name,
    send: async (alert) => void (await post(url, kind === "slack" ? { text: slackText(alert.text) } : alert)),
  };
}
