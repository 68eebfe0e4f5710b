import type { Static, TSchema } from 'typebox';
import type { TLocalizedValidationError } from 'typebox/error';
import { Settings } from 'typebox/system';
import { Check, Clone, Default, Errors } from 'typebox/value';
import { type Finding, formatPath, type Path } from './findings.js';
import { suggest } from './suggest.js';
import { whyNoMatch } from './whyNoMatch.js';

Settings.Set({ maxErrors: 200 }); // The default stops at eight, and a user should see every fault at once.

export type Checked<T> = { ok: true; value: T } | { ok: false; findings: Finding[] };

/**
 * Checks a value against a TypeBox schema, after filling in the schema's defaults on a copy.
 * Each finding names its field, with `at` as the path of the value itself.
 */
export function checkSchema<Schema extends TSchema>(
  schema: Schema,
  input: unknown,
  at: Path = [],
): Checked<Static<Schema>> {
  return checkInPlace(schema, Clone(input), at);
}

/** As `checkSchema`, for a value that may be changed. Copying a large one takes far longer than checking it. */
export function checkInPlace<Schema extends TSchema>(
  schema: Schema,
  input: unknown,
  at: Path = [],
): Checked<Static<Schema>> {
  const value = Default(schema, input);
  if (Check(schema, value)) return { ok: true, value };

  const errors = Errors(schema, value).filter((error, _index, all) => !isImpliedByChoice(error, all));
  const findings = errors
    .filter((error) => !errors.some((union) => union.keyword === 'anyOf' && isBranchOf(union, error)))
    .flatMap((error) => explain(error, { errors, schema, value, path: [...at, ...pathOf(error.instancePath, value)] }));
  return { ok: false, findings };
}

interface Surroundings {
  errors: TLocalizedValidationError[];
  schema: TSchema;
  value: unknown;
  path: Path;
}

function explain(error: TLocalizedValidationError, { errors, schema, value, path }: Surroundings): Finding[] {
  const finding = (at: Path, problem: string, fix?: string): Finding => ({
    severity: 'error',
    code: `schema.${error.keyword}`,
    message: `${formatPath(at) || 'The value'} ${problem}`,
    path: at,
    ...(fix !== undefined && { fix }),
  });
  switch (error.keyword) {
    case 'required':
      return error.params.requiredProperties.map((key) => finding([...path, key], 'is missing', `Add "${key}".`));
    case 'additionalProperties': {
      const known = Object.keys(schemaAt(schema, `${error.schemaPath}/properties`) ?? {});
      return error.params.additionalProperties
        .filter(() => schemaAt(schema, `${error.schemaPath}/additionalProperties`) === false)
        .map((key) => finding([...path, key], 'is not a known key', fixForKey(key, known)));
    }
    case 'boolean': // The same fault as `additionalProperties`, seen from the key.
      return error.schemaPath.endsWith('/additionalProperties') ? [] : [finding(path, 'is not allowed')];
    case 'anyOf':
      return [
        finding(path, [...new Set(errors.filter((other) => isBranchOf(error, other)).map(demand))].join(', or ')),
      ];
    case 'pattern': {
      const why = whyNoMatch(
        String(segmentsOf(error.instancePath).reduce(child, value)),
        new RegExp(error.params.pattern),
      );
      return [finding(path, [demand(error), why].filter(Boolean).join('. '))];
    }
    default:
      return [finding(path, demand(error))];
  }
}

function demand(error: TLocalizedValidationError): string {
  if (error.keyword === 'const') return `must be ${JSON.stringify(error.params.allowedValue)}`;
  if (error.keyword === 'enum') return `must be one of ${error.params.allowedValues.map(String).join(', ')}`;
  return error.message;
}

/** Beside `must be "fast"`, `must be string` says nothing. */
function isImpliedByChoice(error: TLocalizedValidationError, all: TLocalizedValidationError[]): boolean {
  const choices = all.filter(({ keyword }) => keyword === 'const' || keyword === 'enum');
  return error.keyword === 'type' && choices.some(({ schemaPath }) => schemaPath === error.schemaPath);
}

function fixForKey(key: string, known: string[]): string {
  const near = suggest(key, known);
  return near ? `Did you mean "${near}"?` : `Remove it. The keys here are: ${known.join(', ') || 'none'}.`;
}

function isBranchOf(union: TLocalizedValidationError, error: TLocalizedValidationError): boolean {
  return error.schemaPath.startsWith(`${union.schemaPath}/anyOf/`) && error.instancePath.startsWith(union.instancePath);
}

function segmentsOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function child(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
}

function schemaAt(schema: TSchema, pointer: string): unknown {
  return segmentsOf(pointer).reduce(child, schema);
}

function pathOf(pointer: string, root: unknown): Path {
  let value = root;
  return segmentsOf(pointer).map((key) => {
    const segment = Array.isArray(value) ? Number(key) : key;
    value = child(value, key);
    return segment;
  });
}
