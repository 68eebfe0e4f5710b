/** Reading and changing answers, which are plain data of any shape. */
import type { Path } from '../findings.js';
import { type Answers, isAnswers } from './form.js';

/** Reads `a.b[0]` and `annotations["x/y"]`. */
export function parsePath(text: string): string[] {
  const steps = text.matchAll(/\["([^"]*)"\]|\['([^']*)'\]|([^.[\]]+)/g);
  return Array.from(steps, ([, doubleQuoted, singleQuoted, bare]) => doubleQuoted ?? singleQuoted ?? bare ?? '');
}

export function answerAt(value: unknown, path: Path | string): unknown {
  let current = value;
  for (const key of typeof path === 'string' ? parsePath(path) : path) {
    if (typeof current !== 'object' || current === null || !Object.hasOwn(current, key)) return undefined;
    current = Reflect.get(current, key);
  }
  return current;
}

/** A copy with `value` at `path`. A list on the way that `answers` lacks is taken from `shown`. */
export function withAnswer(answers: Answers, path: Path, value: unknown, shown?: Answers): Answers {
  function put(container: unknown, depth: number): unknown {
    const key = path[depth];
    if (key === undefined) return value;
    if (typeof key === 'string')
      return { ...(isAnswers(container) && container), [key]: put(answerAt(container, [key]), depth + 1) };
    const items = [...listFrom(container ?? answerAt(shown, path.slice(0, depth)))];
    items[key] = put(items[key], depth + 1);
    return items;
  }
  return put(answers, 0) as Answers;
}

/** One value or a list of them, as a list. */
export function listFrom(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

/** A scalar as text. Blank text and anything else give `undefined`. */
export function textFrom(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}

export function textsFrom(value: unknown): string[] {
  return listFrom(value).flatMap((item) => textFrom(item) ?? []);
}

export function isBlank(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** Whether two values are equal, whatever the order of their keys. */
export function isSame(one: unknown, other: unknown): boolean {
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null) return one === other;
  if (Array.isArray(one) !== Array.isArray(other)) return false;
  const keys = new Set([...Object.keys(one), ...Object.keys(other)]);
  return [...keys].every((key) => isSame(answerAt(one, [key]), answerAt(other, [key])));
}
