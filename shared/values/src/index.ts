export { readBitmap, writeBitmap } from "./bitmap.ts";
export { canonical } from "./json/canonical.ts";
export { Decimal } from "./json/decimal.ts";
export { Fixed, POWERS_OF_TEN } from "./json/fixed.ts";
export { shortestFloat } from "./json/floats.ts";
export { BLOCK, Input } from "./json/input.ts";
export { Prefix } from "./json/kernel-data.ts";
export { Literal } from "./json/literal.ts";
export { formatNumber, isNumber, toDecimal, toDouble } from "./json/number.ts";
export { KERNEL_OUTPUT, Output } from "./json/output.ts";
export { JsonSyntaxError, parse } from "./json/parse.ts";
export { Cell, Picker } from "./json/picker.ts";
export { Scanner } from "./json/scan.ts";
export { stringify, stringifyText, textOf } from "./json/stringify.ts";
export {
  fromBigInt,
  fromNumberToken,
  type Json,
  type JsonNumber,
  type JsonObject,
  MAX_DEPTH,
  NumberText,
} from "./json/value.ts";
export { GIVE_UP, type Label, Machine, type Operands, type Outcome } from "./machine/machine.ts";
export { type Edit, writeMembers } from "./machine/members.ts";
export { Register } from "./machine/register.ts";
export { asUtf8, decodeText, findEncoding, NotText, type TextOptions, withHead } from "./text/encoding.ts";
export { joinTableName, splitTableName } from "./text/table-name.ts";
export { TIME_FLAGS, TimeSlot, writeTime } from "./time/bytes.ts";
export { SECONDS_PER_DAY, toEpochDays } from "./time/calendar.ts";
export {
  type EpochUnit,
  formatDate,
  formatInstant,
  formatTimeOfDay,
  formatWall,
  fromEpoch,
  inRange,
  type Moment,
  NANOS_PER_UNIT,
  parseTime,
} from "./time/text.ts";
export { findZone, toInstant, toWall, UTC, type Zone } from "./time/zone.ts";
