import { type Data, entriesOf, isMapping, mappingOf } from './yaml/data.js';

export type Redact = (text: string) => string;

const MARK = '[redacted]';

/** Hides each secret, also where it was written into JSON or a URL. */
export function redactorOf(secrets: Iterable<string>): Redact {
  const spellings = [...secrets].flatMap((secret) => [
    secret,
    JSON.stringify(secret).slice(1, -1),
    encodeURIComponent(wellFormed(secret)),
  ]);
  const longestFirst = [...new Set(spellings)].filter(Boolean).sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MARK), text);
}

/** What must stay secret of some HTTP headers: each value, and the credentials inside it. */
export function secretsOfHeaders(headers: Record<string, string>): string[] {
  const secrets = Object.values(headers).flatMap((value) => {
    const [, scheme, credentials = ''] = /^(\w+) +(\S+)$/.exec(value) ?? [];
    const pair = scheme?.toLowerCase() === 'basic' ? Buffer.from(credentials, 'base64').toString() : '';
    return [value, credentials, pair.slice(pair.indexOf(':') + 1)];
  });
  return secrets.filter((secret) => secret.length >= 4);
}

export function textsIn(value: Data | undefined): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return isMapping(value) ? Object.values(value).flatMap(textsIn) : [];
}

export function redactData(value: Data, redact: Redact): Data {
  if (typeof value === 'string') return redact(value);
  if (Array.isArray(value)) return value.map((item) => redactData(item, redact));
  if (!isMapping(value)) return value;
  return mappingOf(entriesOf(value).map(([key, item]) => [redact(key), redactData(item, redact)]));
}

/** Replaces what neither UTF-8 nor PostgreSQL can hold: half a surrogate pair, and NUL. */
export function wellFormed(text: string): string {
  return text.replace(/[\0\p{Cs}]/gu, '\uFFFD');
}

export function shorten(text: string, length: number): string {
  return wellFormed(text.length > length ? `${text.slice(0, length)}…` : text);
}
