import type { FastifyRequest } from 'fastify';
import type { TObject, TSchema } from 'typebox';
import { checkInPlace } from '../core/checkSchema.js';
import { InputError } from '../core/errors.js';
import { formatFinding } from '../core/findings.js';
import { wellFormed } from '../core/redact.js';
import type { RequestLimits } from '../core/requestLimits.js';
import { boundTerms } from './boundTerms.js';

const UNSAFE_KEYS = new Set(['__proto__', 'constructor', 'prototype']);

export function checked(schema: TSchema, value: unknown, limits: RequestLimits): unknown {
  boundTerms(schema, value, limits);
  screen(value, '');
  const result = checkInPlace(schema, value);
  if (!result.ok) {
    const { findings } = result;
    throw new InputError(`The request is not valid: ${findings.map(formatFinding).join('; ')}`, { findings });
  }
  return result.value;
}

/** Drops keys that could reach a prototype, and refuses malformed text. A descriptor's own reader reports that, with its line. */
function screen(value: unknown, key: string | number): void {
  if (typeof value === 'string') {
    if (key === 'descriptor' || wellFormed(value) === value) return;
    throw new InputError(`"${key}" holds a NUL or half a surrogate pair`, { fix: 'Send well-formed text.' });
  }
  if (Array.isArray(value)) value.forEach(screen);
  else if (typeof value === 'object' && value !== null) {
    for (const name of Object.keys(value)) {
      if (UNSAFE_KEYS.has(name)) Reflect.deleteProperty(value, name);
      else screen((value as Record<string, unknown>)[name], name);
    }
  }
}

/** A URL holds only text. What the schema wants as a number or a boolean is turned into one, if it looks like one. */
export function parametersOf(request: FastifyRequest, { properties }: TObject): Record<string, unknown> {
  const given = { ...(request.query as object), ...(request.params as object) } as Record<string, unknown>;
  const entries = Object.entries(properties).flatMap(([name, schema]): [string, unknown][] => {
    const value = given[name];
    if (typeof value !== 'string') return value === undefined ? [] : [[name, value]];
    const isLiteral =
      ['integer', 'number', 'boolean'].includes((schema as { type: string }).type) &&
      /^(?:true|false|-?\d+(?:\.\d+)?)$/.test(value);
    return [[name, !isLiteral ? value : Number.isNaN(Number(value)) ? value === 'true' : Number(value)]];
  });
  return Object.fromEntries(entries);
}
