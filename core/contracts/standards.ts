import { InputError } from '../errors.js';
import { type Data, entriesOf, isMapping, type Mapping, mappingOf, textOf, valueAt } from '../yaml/data.js';

export type Standard = 'odcs' | 'odps' | 'dcs';

export function standardOf(value: Data | undefined): Standard | undefined {
  if (valueAt(value, 'dataContractSpecification') !== undefined) return 'dcs';
  const kind = valueAt(value, 'kind');
  const apiVersion = textOf(valueAt(value, 'apiVersion')) ?? 'v0';
  if (!/^v?\d/.test(apiVersion) || valueAt(value, 'components') !== undefined) return undefined;
  return kind === 'DataContract' ? 'odcs' : kind === 'DataProduct' ? 'odps' : undefined;
}

export function requireOdcs3(contract: Mapping): Mapping {
  const version = textOf(contract.apiVersion) ?? 'v3';
  if (/^v?3\b/.test(version)) return contract;
  throw new InputError(`This is ODCS ${version}, and Meshwright reads 3.0 to 3.2`, {
    fix: 'Move it to version 3: "uuid" becomes "id", "dataset" becomes "schema", and "columns" becomes "properties".',
  });
}

/** Without the fields that say nothing. */
export function compact(fields: Mapping): Mapping {
  const isEmpty = (value: Data) =>
    value === null ||
    value === '' ||
    (Array.isArray(value) ? value.length === 0 : isMapping(value) && entriesOf(value).length === 0);
  return mappingOf(entriesOf(fields).filter(([, value]) => !isEmpty(value)));
}

/** Fields that a standard has no place for, in the place that it has for those. */
export function asCustom(fields: Data | undefined, prefix = ''): Mapping[] {
  return entriesOf(compact(isMapping(fields) ? fields : {})).map(([key, value]) => ({ property: prefix + key, value }));
}

export function mappingsIn(value: Data | undefined): Mapping[] {
  return Array.isArray(value) ? value.filter(isMapping) : [];
}

export function customOf({ customProperties }: Mapping, name: string): Data | undefined {
  return mappingsIn(customProperties).find(({ property }) => property === name)?.value;
}

const LOGICAL_TYPES: [RegExp, string][] = [
  [/^(?:(?:tiny|small|big|byte)?int(?:eger|\d+)?|long|short)$/, 'integer'],
  [/^(?:number|decimal|numeric|float|double(?: precision)?|real)$/, 'number'],
  [/^(?:timestamp|datetime)/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^bool(?:ean)?$/, 'boolean'],
  [/^array$/, 'array'],
  [/^(?:struct|map|union|jsonb?|object|record|variant)$/, 'object'],
];

export function logicalTypeOf(physicalType: string | undefined): string | undefined {
  const base = physicalType
    ?.toLowerCase()
    .replace(/[(<].*/s, '')
    .trim();
  return base && (LOGICAL_TYPES.find(([pattern]) => pattern.test(base))?.[1] ?? 'string');
}
