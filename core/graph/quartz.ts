/** Quartz's cron, in UTC: seconds first, Sunday as day 1, and perhaps a year at the end. */
import { Cron } from 'croner';
import { InputError } from '../errors.js';

interface Field {
  name: string;
  least: number;
  most: number;
  names?: string[];
}

const SECOND: Field = { name: 'second', least: 0, most: 59 };
const MINUTE: Field = { name: 'minute', least: 0, most: 59 };
const HOUR: Field = { name: 'hour', least: 0, most: 23 };
const DAY: Field = { name: 'day of the month', least: 1, most: 31 };
const MONTH: Field = {
  name: 'month',
  least: 1,
  most: 12,
  names: ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'],
};
const WEEKDAY: Field = {
  name: 'day of the week',
  least: 1,
  most: 7,
  names: ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'],
};
const YEAR: Field = { name: 'year', least: 1970, most: 2199 };

const OPTIONS = { utcOffset: 0, alternativeWeekdays: true };
const FIX = 'Write second, minute, hour, day, month, weekday and perhaps year, such as "0 0 12 ? * *" for each noon.';

/** The first time after `after` that the schedule names, if there is one. It throws if the text is no schedule. */
export function nextTime(schedule: string, after: Date): Date | undefined {
  const fields = schedule.trim().toUpperCase().split(/\s+/);
  if (fields.length < 6 || fields.length > 7) refuse(`A Quartz schedule has 6 or 7 fields, not ${fields.length}`);
  const [second = '', minute = '', hour = '', day = '', month = '', weekday = '', year = '*'] = fields;
  if (!isAny(day) && !isAny(weekday)) refuse('A schedule names days of the month or of the week, with ? for the other');

  const time = [valuesOf(second, SECOND), valuesOf(minute, MINUTE), valuesOf(hour, HOUR)].join(' ');
  const rest = [valuesOf(month, MONTH), weekdaysOf(weekday), valuesOf(year, YEAR)].join(' ');
  const nextOn = (days: string, from: Date) => new Cron(`${time} ${days} ${rest}`, OPTIONS).nextRun(from) ?? undefined;

  const [, back, working = ''] = /^L-(\d+)(W)?$/.exec(day) ?? [];
  if (back === undefined) return nextOn(daysOf(day), after);

  // croner lacks `L-2`, two days before the last, so each month is asked for that day by its number.
  for (let start = nextOn('*', after); start;) {
    const monthEnd = new Date(Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1) - 1);
    const date = monthEnd.getUTCDate() - Number(back);
    const next = date >= 1 ? nextOn(`${date}${working}`, new Date(start.getTime() - 1)) : undefined;
    if (next && next <= monthEnd) return next;
    start = nextOn('*', monthEnd);
  }
  return undefined;
}

function isAny(text: string): boolean {
  return text === '?' || text === '*';
}

/** `L` is the last day, and `W` moves a day to the nearest working day of its month. */
function daysOf(text: string): string {
  if (isAny(text) || text === 'L' || text === 'LW') return text;
  return /^\d+W$/.test(text) ? `${valueOf(text.slice(0, -1), DAY)}W` : valuesOf(text, DAY);
}

/** `6L` is the month's last Friday, and `6#3` its third. `L` alone is Saturday. */
function weekdaysOf(text: string): string {
  if (isAny(text)) return text;
  const [, name, which] = /^(\d|[A-Z]{3})(L|#[1-5])$/.exec(text) ?? [];
  return name ? `${valueOf(name, WEEKDAY)}${which}` : valuesOf(text === 'L' ? 'SAT' : text, WEEKDAY);
}

/** As a list, because croner refuses long steps and ranges that wrap around, such as `22-2`. */
function valuesOf(text: string, field: Field): string {
  const values = text.split(',').flatMap((part) => {
    const [match, from = '*', to, step] = /^(?:\*|(\w+)(?:-(\w+))?|(?=\/))(?:\/([1-9]\d*))?$/.exec(part) ?? [];
    if (match === undefined) refuse(`"${part}" is no ${field.name}`);
    const first = from === '*' ? field.least : valueOf(from, field);
    const isOpenEnded = from === '*' || step !== undefined;
    const last = to === undefined ? (isOpenEnded ? field.most : first) : valueOf(to, field);
    const size = field.most - field.least + 1;
    const stride = Number(step ?? 1);
    const length = Math.floor(((last - first + size) % size) / stride) + 1;
    return Array.from({ length }, (_, index) => field.least + ((first - field.least + index * stride) % size));
  });
  return values.join(',');
}

function valueOf(text: string, { name, least, most, names = [] }: Field): number {
  const value = names.includes(text) ? names.indexOf(text) + 1 : /^\d+$/.test(text) ? Number(text) : NaN;
  return value >= least && value <= most
    ? value
    : refuse(`"${text}" is no ${name}, which goes from ${least} to ${most}`);
}

function refuse(message: string): never {
  throw new InputError(message, { fix: FIX });
}
