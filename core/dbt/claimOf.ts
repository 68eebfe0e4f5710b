/** What a test of dbt's says about a model, in the terms of a contract. */
import type { Data } from '../yaml/data.js';
import type { DbtManifest, DbtNode } from './artifacts.js';
import { columnNameOf } from './models.js';

export type Claim = { test: DbtNode; model: DbtNode; column?: string } & (
  | { aspect: 'required' | 'unique' }
  | { aspect: 'values'; values: Data[] }
  | { aspect: 'relationship'; to: DbtNode; field: string }
  /** A rule that only dbt can run. */
  | { aspect: 'custom' }
);

/** With any other value for these, a test that passes no longer shows that its rule holds for every row. */
const STRICT = { severity: 'error', where: '', fail_calc: 'count(*)', error_if: '!= 0' };

/** A test of a source has none, and neither has a test in SQL that reads several models. */
export function claimOf(test: DbtNode, { nodes }: DbtManifest): Claim | undefined {
  const read = (test.depends_on?.nodes ?? []).flatMap((id) => nodes[id] ?? []);
  const model = test.attached_node ? nodes[test.attached_node] : subjectAmong(read, test);
  if (test.resource_type !== 'test' || !model) return undefined;

  const column = test.column_name ? columnNameOf(model, test.column_name) : undefined;
  const about = { test, model, column };
  const { name, namespace, kwargs } = test.test_metadata ?? {};
  if (column === undefined || (namespace ?? 'dbt') !== 'dbt' || !isStrict(test)) return { ...about, aspect: 'custom' };
  if (name === 'not_null') return { ...about, aspect: 'required' };
  if (name === 'unique') return { ...about, aspect: 'unique' };
  if (name === 'accepted_values' && Array.isArray(kwargs?.values))
    return { ...about, aspect: 'values', values: kwargs.values as Data[] };
  const to = String(kwargs?.to).includes('source(') ? undefined : (read.find((it) => it !== model) ?? model);
  if (name === 'relationships' && to && typeof kwargs?.field === 'string')
    return { ...about, aspect: 'relationship', to, field: columnNameOf(to, kwargs.field) };
  return { ...about, aspect: 'custom' };
}

function subjectAmong(read: DbtNode[], { depends_on: dependencies }: DbtNode): DbtNode | undefined {
  return dependencies?.nodes?.length === 1 ? read[0] : undefined;
}

function isStrict({ config }: DbtNode): boolean {
  return Object.entries(STRICT).every(([key, value]) => {
    const given = config?.[key] ?? value;
    return typeof given === 'string' && given.toLowerCase() === value;
  });
}
