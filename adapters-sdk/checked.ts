import type { Static, TSchema } from 'typebox';
import { checkSchema } from '../core/checkSchema.js';
import { type Finding, formatFinding, formatPath, type Path } from '../core/findings.js';
import { AdapterError } from './AdapterError.js';

export function checked<Schema extends TSchema>(schema: Schema, value: unknown, at: Path = []): Static<Schema> {
  const result = checkSchema(schema, value, at);
  if (result.ok) return result.value;
  throw refusal(`${at.length > 0 ? `"${formatPath(at)}"` : 'The request'} is not valid`, result.findings);
}

export function refusal(message: string, findings: Finding[]): AdapterError {
  const path = findings[0]?.path;
  return new AdapterError(message, {
    problems: findings.map(formatFinding),
    solutions: findings.flatMap(({ fix }) => fix ?? []),
    field: path?.length ? formatPath(path) : undefined,
  });
}
