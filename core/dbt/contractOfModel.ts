/** A model's documentation and tests as a contract in ODCS. */
import { compact, logicalTypeOf } from '../contracts/standards.js';
import { type Data, type Mapping, without } from '../yaml/data.js';
import type { DbtColumn, DbtNode } from './artifacts.js';
import type { Claim } from './claimOf.js';
import { columnNameOf, dbtAliasOf } from './models.js';

export interface RealColumn {
  name: string;
  type?: string | undefined;
}

interface Facts {
  claims: Claim[];
  /** Those that its table has, if that is known. Documentation is often incomplete, or out of date. */
  columns: RealColumn[] | undefined;
  /** Who answers for it, as people know them. */
  owner: { name?: unknown; email?: unknown } | undefined;
}

export function contractOfModel(model: DbtNode, { claims, columns: real, owner }: Facts): Mapping {
  const documented = documentedColumnsOf(model);
  const columns: RealColumn[] = real ?? [...documented.keys()].map((name) => ({ name }));
  const names = new Set(columns.map(({ name }) => name));
  const properties = columns.map((column) => {
    const own = claims.filter((claim) => claim.column === column.name);
    return propertyOf(model, column, { documented: documented.get(column.name), claims: own });
  });
  const ofTable = claims.filter(({ column }) => column === undefined || !names.has(column));
  const username = [owner?.email, owner?.name].flat().find((it) => typeof it === 'string');
  const name = typeof owner?.name === 'string' ? owner.name : null;

  return compact({
    apiVersion: 'v3.1.0',
    kind: 'DataContract',
    version: versionOf(model),
    status: 'active',
    team: username === undefined ? null : { members: [compact({ username, name, role: 'owner' })] },
    schema: [compact({ name: dbtAliasOf(model), properties, quality: ofTable.map(ruleOf) })],
    customProperties: model.deprecation_date ? [{ property: 'deprecationDate', value: model.deprecation_date }] : [],
  });
}

/** By their names in the database. */
export function documentedColumnsOf(model: DbtNode): Map<string, DbtColumn> {
  return new Map(Object.values(model.columns ?? {}).map((column) => [columnNameOf(model, column.name), column]));
}

function versionOf({ version }: DbtNode): string {
  const parts = /^\d+(?:\.\d+){0,2}$/.test(String(version)) ? String(version).split('.') : ['1'];
  return [...parts, '0', '0'].slice(0, 3).join('.');
}

function propertyOf(
  model: DbtNode,
  { name, type }: RealColumn,
  { documented, claims }: { documented: DbtColumn | undefined; claims: Claim[] },
): Mapping {
  const physicalType = documented?.data_type ?? type;
  const constraints = [
    ...(documented?.constraints ?? []),
    ...(model.constraints ?? []).filter(
      ({ type, columns }) => columns?.includes(name) && (type !== 'unique' || columns.length === 1),
    ),
  ].map((constraint) => constraint.type);
  const isClaimed = (aspect: Claim['aspect']) => claims.some((claim) => claim.aspect === aspect);
  const mask = documented?.meta?.mask;

  return compact({
    name,
    description: documented?.description?.trim(),
    logicalType: physicalType?.endsWith(']') ? 'array' : logicalTypeOf(physicalType),
    physicalType,
    tags: documented?.tags,
    primaryKey: constraints.includes('primary_key') || null,
    required: constraints.includes('not_null') || isClaimed('required') || null,
    unique: constraints.includes('unique') || isClaimed('unique') || null,
    relationships: claims.flatMap((claim) =>
      claim.aspect === 'relationship' ? { to: `${dbtAliasOf(claim.to)}.${claim.field}` } : [],
    ),
    quality: claims.filter(({ aspect }) => aspect === 'values' || aspect === 'custom').map(ruleOf),
    customProperties: typeof mask === 'string' ? [{ property: 'mask', value: mask }] : [],
  });
}

function ruleOf(claim: Claim): Mapping {
  if (claim.aspect === 'values' && claim.column !== undefined)
    return { type: 'library', metric: 'invalidValues', arguments: { validValues: claim.values }, mustBe: 0 };
  const { name, description, config, test_metadata: generic, original_file_path: file } = claim.test;
  const test = generic ? [generic.namespace, generic.name].filter(Boolean).join('.') : file;
  const given = without((generic?.kwargs ?? {}) as Mapping, 'model', 'column_name');
  return compact({
    name,
    description,
    type: 'custom',
    engine: 'dbt',
    severity: String(config?.severity).toLowerCase() === 'warn' ? 'warning' : null,
    implementation: compact({ test, arguments: given, where: config?.where as Data }),
  });
}
