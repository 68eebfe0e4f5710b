/** Templates cut references apart with `split(":")`, so answers hold them without the default namespace. */
import { kindIn, nameIn, parseRef, urnOf } from '../../catalog/refs.js';
import { parseUrn } from '../../urn.js';
import { asText, isAnswers } from '../form.js';
import { answerAt, textFrom } from '../values.js';

export interface RefDefaults {
  kind?: string;
  namespace?: string;
}

/** The reference, as it was spelled, of an answer that names an entity or is one. */
export function spelledRef(value: unknown, defaults: RefDefaults = {}): string | undefined {
  const text = isAnswers(value) ? refOfEntity(value) : textFrom(value)?.trim();
  const ref = text && parseRef(text, defaults);
  if (!text || !ref) return undefined;
  const name = parseUrn(text) ? nameIn(ref) : nameIn(text);
  const prefix = ref.slice(0, ref.lastIndexOf('/') + 1);
  const isType = /type$|^taxonomy$/.test(kindIn(ref));
  return (isType ? prefix : prefix.replace(':default/', ':')) + name;
}

export function spelledUrn(value: unknown, defaults: RefDefaults = {}): string | undefined {
  if (typeof value === 'string' && parseUrn(value.trim())) return value.trim();
  const ref = spelledRef(value, defaults);
  return ref && urnOf(kindIn(ref), nameIn(ref));
}

/** The `value` of the option that an answer was chosen as, even if it holds the whole entity. */
export function idOfAnswer(answer: unknown): string {
  return textFrom(answer) ?? spelledRef(answer) ?? asText(answer);
}

/** The form for comparing. */
export function refKey(value: unknown, defaults?: RefDefaults): string | undefined {
  return parseRef(spelledRef(value, defaults) ?? '');
}

function refOfEntity(entity: unknown): string | undefined {
  const kind = textFrom(answerAt(entity, 'kind'));
  const name = textFrom(answerAt(entity, 'metadata.name'));
  return kind && name && `${kind}:${textFrom(answerAt(entity, 'metadata.namespace')) ?? 'default'}/${name}`;
}

/** A predicate for entities whose field `key` has `value`, however they spell a reference. */
export function having(key: string, value: string): Record<string, unknown> {
  const ref = parseRef(value);
  const spellings = ref ? [ref, spelledRef(ref), nameIn(ref), spelledUrn(ref)] : [];
  return { [key.replace(/^relations\.wb-/, 'relations.')]: { $in: [...new Set([value, ...spellings])] } };
}
