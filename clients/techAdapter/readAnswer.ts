/** Reads what adapters really send: optional fields may be null, required ones absent, and a fault may be anywhere. */
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import {
  type AdapterLog,
  type Addition,
  ADDITIONS,
  type CoordinatorError,
  type Info,
  type LogLevel,
} from '../../core/provisioning/protocol.js';
import { type Redact, shorten } from '../../core/redact.js';
import { type Data, isMapping, itemsOf, type Mapping, textOf, valueAt } from '../../core/yaml/data.js';

const LEVELS: readonly LogLevel[] = ['DEBUG', 'INFO', 'WARNING', 'ERROR'];
const LONGEST_PROBLEM = 4000;
const MOST_PROBLEMS = 100;

export function statusOf(body: Mapping): string | undefined {
  return textOf(body.status)?.toUpperCase();
}

export function infoOf({ info }: Mapping): Info | undefined {
  if (!isMapping(info)) return undefined;
  const part = (value: Data | undefined) => (isMapping(value) ? value : {});
  return { ...info, publicInfo: part(info.publicInfo), privateInfo: part(info.privateInfo) };
}

export function additionsIn({ additions }: Mapping): Addition[] {
  return ADDITIONS.filter((name) => itemsOf(additions).includes(name));
}

/** A line without a readable time has the empty string as its `timestamp`. */
export function logsOf({ logs }: Mapping): AdapterLog[] {
  return itemsOf(logs).flatMap((entry) => {
    const message = textOf(valueAt(entry, 'message') ?? entry);
    if (message === undefined) return [];
    const written = textOf(valueAt(entry, 'level'))?.toUpperCase() ?? 'INFO';
    const level = LEVELS.find((known) => known.startsWith(written)) ?? 'INFO';
    const phase = textOf(valueAt(entry, 'phase'));
    const time = new Date(textOf(valueAt(entry, 'timestamp')) ?? '');
    const isPlausible = time.getUTCFullYear() >= 1970 && time.getUTCFullYear() <= 9999;
    return [{ timestamp: isPlausible ? time.toISOString() : '', level, message, ...(phase && { phase }) }];
  });
}

/** The ValidationResult in an answer of /v1/validate, or in either form of a finished /v2/validate. */
export function verdictOf(body: Mapping): Mapping | undefined {
  const places = [body, valueAt(body, 'info', 'publicInfo'), body.result];
  return places.filter(isMapping).find(({ valid }) => typeof valid === 'boolean');
}

/**
 * The adapter's own account of a failure, or `fallback` if it gives none. The field `input` is never taken, since it
 * echoes our request.
 */
export function failureOf(body: Data, fallback: string): CoordinatorError {
  const publicInfo = valueAt(body, 'info', 'publicInfo');
  const holders = [body, valueAt(body, 'error'), publicInfo, valueAt(publicInfo, 'error')];
  const textsAt = (...path: string[]) => holders.flatMap((holder) => textsOf(valueAt(holder, ...path)));

  const stated = [...textsAt('moreInfo', 'problems'), ...textsAt('errors'), ...textsAt('error')];
  const errorLogs = isMapping(body) ? logsOf(body).filter(({ level }) => level === 'ERROR') : [];
  const incidental = [...errorLogs.map(({ message }) => message), ...textsAt('detail'), ...textsAt('message')];
  const problems = [...new Set([...stated, ...textsOf(valueAt(body, 'result')), ...incidental])];
  const userMessage = textsAt('userMessage')[0] ?? problems[0] ?? fallback;
  const [inputErrorField] = textsAt('inputErrorField');
  return {
    code: errorCodes.adapter,
    userMessage,
    ...(inputErrorField && { inputErrorField }),
    moreInfo: { problems: problems.length > 0 ? problems : [userMessage], solutions: textsAt('moreInfo', 'solutions') },
  };
}

/** Makes an adapter's error fit to store and show. Secrets go first, so that cutting cannot leave half of one. */
export function presentable(error: CoordinatorError, redact: Redact): CoordinatorError {
  const clean = (text: string) => shorten(redact(text), LONGEST_PROBLEM);
  const { problems, solutions } = error.moreInfo;
  return {
    code: error.code,
    userMessage: clean(error.userMessage),
    ...(error.inputErrorField && { inputErrorField: clean(error.inputErrorField) }),
    moreInfo: {
      problems: problems.slice(0, MOST_PROBLEMS).map(clean),
      solutions: solutions.slice(0, MOST_PROBLEMS).map(clean),
    },
  };
}

function textsOf(value: Data | undefined): string[] {
  if (!Array.isArray(value)) return typeof value === 'string' && value.trim() !== '' ? [value] : [];
  return value.flatMap((item) => {
    const message = textOf(valueAt(item, 'msg') ?? valueAt(item, 'message') ?? valueAt(item, 'error') ?? item);
    const field = itemsOf(valueAt(item, 'loc')).flatMap((segment) => textOf(segment) ?? []);
    if (message === undefined) return [];
    return field.length > 0 ? `${field.join('.')}: ${message}` : message;
  });
}
