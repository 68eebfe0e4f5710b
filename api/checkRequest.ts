import type { FastifyRequest } from 'fastify';
import type { TObject, TSchema } from 'typebox';
import { checkSchema } from '../core/checkSchema.js';
import { InputError } from '../core/errors.js';
import { formatFinding } from '../core/findings.js';
import { wellFormed } from '../core/redact.js';

export function checked(schema: TSchema, value: unknown): unknown {
  const result = checkSchema(schema, value);
  if (!result.ok) {
    const { findings } = result;
    throw new InputError(`The request is not valid: ${findings.map(formatFinding).join('; ')}`, { findings });
  }
  // A descriptor's own reader reports such characters, with their line.
  JSON.stringify(result.value, (key, item: unknown) => {
    if (key === 'descriptor' || typeof item !== 'string' || wellFormed(item) === item) return item;
    throw new InputError(`"${key}" holds a NUL or half a surrogate pair`, { fix: 'Send well-formed text.' });
  });
  return result.value;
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
