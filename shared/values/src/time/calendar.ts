export const SECONDS_PER_DAY = 86_400;

/** 0000-01-01T00:00:00 and 9999-12-31T23:59:59, the span that four-digit years can spell. */
export const MIN_SECONDS = -62_167_219_200;
export const MAX_SECONDS = 253_402_300_799;

const DAYS_PER_400_YEARS = 146_097;
const DAYS_FROM_MARCH_0000_TO_1970 = 719_468;

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** Days since 1970-01-01. Years are counted from March, which puts the leap day last. */
export function toEpochDays(year: number, month: number, day: number): number {
  const years = month <= 2 ? year - 1 : year;
  const months = month <= 2 ? month + 9 : month - 3;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * months + 2) / 5) + day - 1 - DAYS_FROM_MARCH_0000_TO_1970;
}

/** The date as the number YYYYMMDD, which costs no allocation. For years 0 to 9999. */
export function fromEpochDays(epochDays: number): number {
  // Starting 400 years early keeps every quotient positive.
  const quarterDays = 4 * (epochDays + DAYS_FROM_MARCH_0000_TO_1970 + DAYS_PER_400_YEARS) + 3;
  const century = (quarterDays / DAYS_PER_400_YEARS) | 0;
  const inCentury = (quarterDays % DAYS_PER_400_YEARS) | 3;
  const dayOfYear = (inCentury % 1461) >> 2;
  const months = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * months + 2) / 5) | 0) + 1;
  const year = century * 100 + ((inCentury / 1461) | 0) - 400;
  return months < 10 ? year * 10_000 + (months + 3) * 100 + day : (year + 1) * 10_000 + (months - 9) * 100 + day;
}
