import { type Data, type Mapping, textOf } from '../yaml/data.js';

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;
const SECONDS: [RegExp, number][] = [
  [/^(?:ms|milliseconds?)$/, 0.001],
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, MINUTE],
  [/^(?:h|hrs?|hours?|hourly)$/, HOUR],
  [/^(?:d|days?|daily)$/, DAY],
  [/^(?:w|wks?|weeks?|weekly)$/, 7 * DAY],
  [/^(?:mo|months?|monthly)$/, (365 / 12) * DAY],
  [/^(?:y|yrs?|years?|yearly)$/, 365 * DAY],
];
const ISO_DURATION = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;

/** A value that can be compared with others of its unit. Durations are in `s`, and dates in `date`. */
export interface Amount {
  value: number;
  unit: string;
}

/** Reads `4`, `99.9%`, `1 hours`, `P1Y`, `daily` or `2027-01-31`. */
export function amountOf(value: Data | undefined, unit?: Data): Amount | undefined {
  const text = textOf(value)?.trim() ?? '';
  if (/^\d{4}-\d\d-\d\d/.test(text))
    return Number.isNaN(Date.parse(text)) ? undefined : { value: Date.parse(text), unit: 'date' };
  const iso: (string | undefined)[] | undefined = ISO_DURATION.exec(text)?.slice(1);
  const factors = [365 * DAY, (365 / 12) * DAY, 7 * DAY, DAY, HOUR, MINUTE, 1];
  if (iso?.some(Boolean))
    return { value: factors.reduce((sum, factor, index) => sum + factor * Number(iso[index] ?? 0), 0), unit: 's' };

  const [, number, written = ''] = /^([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)? *([a-z%/]*)$/i.exec(text) ?? [];
  const spelled = written || (textOf(unit) ?? '');
  // `M` may be minutes, months or millions, so it compares with itself only.
  const name = spelled === 'M' ? spelled : spelled.toLowerCase().replace('percent', '%');
  const factor = SECONDS.find(([pattern]) => pattern.test(name))?.[1];
  if (number === undefined) return factor && written.endsWith('ly') ? { value: factor, unit: 's' } : undefined;
  return factor
    ? { value: Number((Number(number) * factor).toPrecision(12)), unit: 's' }
    : { value: Number(number), unit: name };
}

/** The numbers that a quality rule accepts. An open end is moved by a hair, so that ends compare as numbers. */
export function rangeOf(rule: Mapping): [number, number] | undefined {
  const number = (value: Data | undefined) => Number(textOf(value));
  const hair = (value: Data | undefined, sign: number) =>
    number(value) + sign * Math.max(1e-9, Math.abs(number(value)) * 1e-12);
  const [from, to] = Array.isArray(rule.mustBeBetween) ? rule.mustBeBetween : [];
  const ranges: [number, number][] = [
    [number(rule.mustBe), number(rule.mustBe)],
    [hair(rule.mustBeGreaterThan, 1), Infinity],
    [number(rule.mustBeGreaterOrEqualTo), Infinity],
    [-Infinity, hair(rule.mustBeLessThan, -1)],
    [-Infinity, number(rule.mustBeLessOrEqualTo)],
    [number(from), number(to)],
  ];
  const given = ranges.filter((range) => !range.some(Number.isNaN));
  return given.length > 0
    ? [Math.max(...given.map(([least]) => least)), Math.min(...given.map(([, most]) => most))]
    : undefined;
}

export const RANGE_OPERATORS = [
  'mustBe',
  'mustBeGreaterThan',
  'mustBeGreaterOrEqualTo',
  'mustBeLessThan',
  'mustBeLessOrEqualTo',
  'mustBeBetween',
];
