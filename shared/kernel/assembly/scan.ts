// Validates JSON, and notes each member of its objects on a tape. A skip gives the address after what it skipped, or 0.
// None looks for the end of the text: a NUL stands there meanwhile, and nothing valid holds one.
import { ESCAPED, LOOSE } from "./codes";
import { FIRST_GUESS, findKey, isKeyAt, KEY_ENTRY, KEY_LENGTH, LAST_KEY, NEXT_GUESS, STAMP, startsAt } from "./keys";
import { SCRATCH, SCRATCH_BYTES, TAPE, TAPE_END } from "./layout";
import { respell, stopsAt } from "./strings";

const MAX_DEPTH = 1000;
/** An entry is a key's record, the value's start and end, and its size with the entries within it, plus its flags. */
const ENTRY_BYTES: usize = 16;

/** Skips add to it. */
let flags = 0;
let tape: usize = TAPE;
let objects = 0;
/** Where the guesses at the next key lie. */
let guessAt: usize = 0;
/** Set by `identify`. */
let valueAt: usize = 0;
let scanRoot: usize = 0;

/** The record that the outermost keys on the tape are under. */
export function lastRoot(): usize {
  return scanRoot;
}

function takeFlags(): i32 {
  const taken = flags;
  flags = 0;
  return taken;
}

function isSpace(byte: u32): bool {
  return byte <= 0x20 && (byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09);
}

function skipSpace(start: usize): usize {
  let at = start;
  for (; isSpace(load<u8>(at)); at++) flags |= LOOSE;
  return at;
}

function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

function skipEscape(at: usize): usize {
  const code = load<u8>(at, 1);
  flags |= ESCAPED;
  if (code === 0x22 || code === 0x5c || code === 0x6e || code === 0x74 || code === 0x72) return at + 2;
  if (code === 0x62 || code === 0x66) return at + 2;
  flags |= LOOSE;
  if (code !== 0x75) return code === 0x2f ? at + 2 : 0;
  for (let place: usize = 2; place < 6; place++) {
    const digit: u32 = load<u8>(at + place);
    if (!isDigit(digit) && (digit | 0x20) - 0x61 > 5) return 0;
  }
  return at + 6;
}

/** `start` is within the quotes. */
function skipRestOfString(start: usize): usize {
  for (let at = start; at !== 0; ) {
    const stops = stopsAt(at);
    at += stops === 0 ? 16 : ctz(stops);
    if (stops === 0) continue;
    const byte = load<u8>(at);
    if (byte === 0x22) return at + 1;
    at = byte === 0x5c ? skipEscape(at) : 0;
  }
  return 0;
}

/** A bit for each of 16 bytes that is no digit, and 16 more. */
function othersAt(at: usize): i32 {
  return ~i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(at), i8x16.splat(0x30)), i8x16.splat(9)));
}

function skipDigits(start: usize): usize {
  let at = start;
  while (true) {
    const others = othersAt(at);
    if ((others & 0xffff) !== 0) return at + ctz(others);
    at += 16;
  }
}

function skipNumber(start: usize): usize {
  const first = start + usize(load<u8>(start) === 0x2d);
  let at = skipDigits(first);
  if (at === first || (at > first + 1 && load<u8>(first) === 0x30)) return 0;
  if (load<u8>(at) === 0x2e) {
    if (!isDigit(load<u8>(at, 1))) return 0;
    at = skipDigits(at + 2);
  }
  if ((load<u8>(at) | 0x20) !== 0x65) return at;
  at += load<u8>(at, 1) === 0x2b || load<u8>(at, 1) === 0x2d ? 2 : 1;
  return isDigit(load<u8>(at)) ? skipDigits(at) : 0;
}

/** A number without a sign or an exponent, or a word, if it is short. It gives 0 for all else. */
function skipShort(at: usize): usize {
  const word = load<u32>(at);
  if (word === 0x6c6c756e || word === 0x65757274) return at + 4;
  if (word === 0x736c6166) return load<u8>(at, 4) === 0x65 ? at + 5 : 0;
  const others = othersAt(at);
  const whole: usize = ctz(others);
  if (whole === 0 || (whole > 1 && (word & 0xff) === 0x30)) return 0;
  if (load<u8>(at + whole) !== 0x2e) return at + whole;
  const all: usize = ctz(others & (others - 1));
  return all > whole + 1 ? at + all : 0;
}

/** `key` is the record of the member that holds it, and `depth` counts the containers around it. */
function skipValue(at: usize, key: usize, depth: i32): usize {
  const word = load<u32>(at);
  if (word === 0x6c6c756e || word === 0x65757274) return at + 4;
  if (word === 0x736c6166) return load<u8>(at, 4) === 0x65 ? at + 5 : 0;
  const byte = word & 0xff;
  if (byte === 0x22) return skipRestOfString(at + 1);
  if (byte <= 0x39) return skipNumber(at);
  if (depth >= MAX_DEPTH) return 0;
  return byte === 0x7b ? skipObject(at, key, depth + 1) : byte === 0x5b ? skipArray(at, key, depth + 1) : 0;
}

function skipArray(start: usize, key: usize, depth: i32): usize {
  const entries = tape;
  let at = skipSpace(start + 1);
  if (load<u8>(at) === 0x5d) return at + 1;
  while (true) {
    at = skipValue(at, key, depth);
    if (at === 0) return 0;
    tape = entries;
    at = skipSpace(at);
    if (load<u8>(at) !== 0x2c) return load<u8>(at) === 0x5d ? at + 1 : 0;
    at = skipSpace(at + 1);
  }
}

/** Counts, in the first entry's place for a key, the objects that lacked the keys of the last one on their path. */
export function noteShapeChange(): void {
  store<u32>(TAPE, load<u32>(TAPE) + 1);
}

function noteLastKey(parent: usize, key: usize): void {
  if (load<usize>(parent, LAST_KEY) === key) return;
  store<usize>(parent, key, LAST_KEY);
  noteShapeChange();
}

/** The record of a key that is not the first of the guesses at `guess`. It becomes that, unless it has escapes. */
function identify(at: usize, parent: usize, guess: usize): usize {
  noteShapeChange();
  let key = load<usize>(guess, 4);
  if (isKeyAt(key, at)) valueAt = at + load<usize>(key, KEY_LENGTH);
  else {
    const end = load<u8>(at) === 0x22 ? skipRestOfString(at + 1) : 0;
    if (end === 0) return 0;
    valueAt = skipSpace(end) + 1;
    if (load<u8>(valueAt - 1) !== 0x3a) return 0;
    if ((flags & ESCAPED) !== 0) {
      store<usize>(guess, 0);
      return end - at > SCRATCH_BYTES ? 0 : findKey(parent, SCRATCH, respell(SCRATCH, at, end) - SCRATCH);
    }
    key = findKey(parent, at, end - at);
  }
  store<usize>(guess, load<usize>(guess), 4);
  store<usize>(guess, key);
  return key;
}

function noteMember(entry: usize, key: usize, stamp: i32, start: usize, end: usize, size: usize): void {
  store<i32>(key, stamp, STAMP);
  store<usize>(key, entry, KEY_ENTRY);
  store<usize>(entry, key);
  store<usize>(entry, start, 4);
  store<usize>(entry, end, 8);
  store<usize>(entry, size, 12);
}

/**
 * Skips members, each with its comma, while they are as guessed and short. It moves `guessAt` on. It calls nothing, so all
 * its values stay in registers.
 */
function skipUsualMembers(start: usize, stamp: i32): usize {
  let at = start;
  let guess = guessAt;
  let entry = tape;
  for (; entry < TAPE_END; entry += ENTRY_BYTES) {
    const key = load<usize>(guess);
    const length = load<usize>(key, KEY_LENGTH);
    if (!startsAt(key, at) || length > 32 || load<i32>(key, STAMP) === stamp) break;
    const value = at + length;
    let end: usize = 0;
    if (load<u8>(value) === 0x22) {
      // The next member waits for `end`, which must not wait for the check.
      end = value + 2 + ctz(stopsAt(value + 1) | ((stopsAt(value + 17) | 0x8000) << 16));
      if (load<u32>(end - 1) << 8 !== 0x222c2200) break;
    } else {
      end = skipShort(value);
      if (end === 0 || load<u16>(end) !== 0x222c) break;
    }
    noteMember(entry, key, stamp, value, end, ENTRY_BYTES);
    at = end + 1;
    guess = key + NEXT_GUESS;
  }
  guessAt = guess;
  tape = entry;
  return at;
}

function skipObject(start: usize, parent: usize, depth: i32): usize {
  const stamp = ++objects;
  let at = skipSpace(start + 1);
  let all = takeFlags();
  let key: usize = 0;
  for (guessAt = parent + FIRST_GUESS; key !== 0 || load<u8>(at) !== 0x7d; guessAt = key + NEXT_GUESS) {
    at = skipUsualMembers(at, stamp);
    key = load<usize>(guessAt);
    if (isKeyAt(key, at)) valueAt = at + load<usize>(key, KEY_LENGTH);
    else key = identify(at, parent, guessAt);
    const entry = tape;
    if (key === 0 || entry === TAPE_END) return 0;
    if (load<i32>(key, STAMP) === stamp) {
      all |= LOOSE;
      noteShapeChange();
    }
    const value = skipSpace(valueAt);
    all |= takeFlags();
    tape = entry + ENTRY_BYTES;
    at = skipValue(value, key, depth);
    if (at === 0) return 0;
    noteMember(entry, key, stamp, value, at, (tape - entry) | flags);
    at = skipSpace(at);
    if (load<u8>(at) !== 0x2c) break;
    at = skipSpace(at + 1);
    all |= takeFlags();
  }
  flags |= all;
  noteLastKey(parent, key);
  return load<u8>(at) === 0x7d ? at + 1 : 0;
}

/**
 * Skips a value and the white space around it. The tape's first entry is the value's own. It also gives 0 for a valid
 * value with more keys or members than there is room for.
 */
export function scan(start: usize, end: usize, root: usize, depth: i32): usize {
  const last = load<u8>(end);
  store<u8>(end, 0);
  flags = 0;
  scanRoot = root;
  tape = TAPE + ENTRY_BYTES;
  const first = skipSpace(start);
  const after = skipValue(first, root, depth);
  const next = after === 0 ? after : skipSpace(after);
  store<usize>(TAPE, first, 4);
  store<usize>(TAPE, after, 8);
  store<usize>(TAPE, (tape - TAPE) | flags, 12);
  store<u8>(end, last);
  return next;
}
