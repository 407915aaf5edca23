import { canal } from "./canal.ts";
import { dms } from "./dms.ts";
import { maxwell } from "./maxwell.ts";
import { ogg } from "./ogg.ts";
import type { Relay } from "./relay.ts";

export const RELAYS: readonly Relay[] = [canal, maxwell, ogg, dms];
