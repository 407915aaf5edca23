import { canal } from "./canal.ts";
import { dms } from "./dms.ts";
import type { VendorFormat } from "./format.ts";
import { maxwell } from "./maxwell.ts";
import { ogg } from "./ogg.ts";

export const VENDOR_FORMATS: readonly VendorFormat[] = [canal, maxwell, ogg, dms];
