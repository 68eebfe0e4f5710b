/** From the results of a dbt command to the outcome of a run. */
import { contractOf } from '../contracts/contractOf.js';
import { allowedValuesOf } from '../contracts/diffPromises.js';
import { type Promised, promisesOf } from '../contracts/promisesOf.js';
import { count } from '../quantities.js';
import type { RunCheck, TableRows } from '../runs/protocol.js';
import { entriesOf, isMapping, type Mapping, textOf, valueAt } from '../yaml/data.js';
import type { DbtManifest, DbtNode, DbtResult, DbtRunResults } from './artifacts.js';
import { type Claim, claimOf } from './claimOf.js';
import { dbtAliasOf, dbtTableOf } from './models.js';

export interface DbtOutcome {
  rows: TableRows[];
  /** One for each test that gave a verdict, and each port that it is about. */
  checks: RunCheck[];
  /** Whether a test has failed that does more than warn. */
  hasFailedTest: boolean;
  /** What could not be built or run. Its message may quote a value. */
  errors: DbtResult[];
}

/** `components` are those of the product. */
export function dbtOutcomeOf(
  { results }: DbtRunResults,
  manifest: DbtManifest,
  components: readonly Record<string, unknown>[],
): DbtOutcome {
  const ports = (components as Mapping[])
    .filter(({ dataContract }) => dataContract != null)
    .map((fields) => ({ fields, promises: promisesOf(contractOf(fields)) }));

  function checksOf(result: DbtResult): RunCheck[] {
    const test = manifest.nodes[result.unique_id];
    const verdict = {
      name: test?.name ?? result.unique_id.split('.').at(-1) ?? '',
      passed: result.status === 'pass',
      message: describeFailure(result),
    };
    const claim = test && claimOf(test, manifest);
    const tested = ports.filter(({ fields }) => claim && showsModel(fields, claim.model));
    if (!claim || tested.length === 0) return [verdict];
    return tested.map(({ fields, promises }) => ({
      ...verdict,
      port: textOf(fields.id),
      promises: promises.filter((it) => isSettledBy(claim, it, { port: fields, promises })).map(({ id }) => id),
    }));
  }

  const verdicts = results.filter(
    ({ unique_id: id, status }) => /^(?:unit_)?test\./.test(id) && ['pass', 'warn', 'fail'].includes(status),
  );
  return {
    rows: results.flatMap((result) => rowsOf(result, manifest.nodes[result.unique_id])),
    checks: verdicts.flatMap(checksOf),
    hasFailedTest: verdicts.some(({ status }) => status === 'fail'),
    errors: results.filter(({ status }) => ['error', 'runtime error', 'partial success'].includes(status)),
  };
}

/** A view has no count. */
function rowsOf({ status, adapter_response: response }: DbtResult, model: DbtNode | undefined): TableRows[] {
  const written = response?.rows_affected ?? -1;
  return model && status === 'success' && written >= 0 ? [{ table: dbtAliasOf(model), written }] : [];
}

/** dbt's own message can hold rows, as that of a unit test does. */
function describeFailure({ status, failures, unique_id: id }: DbtResult): string | undefined {
  if (status === 'pass') return undefined;
  const found = id.startsWith('test.') && failures ? `dbt found ${count(failures, 'failure')}` : 'It failed';
  return status === 'warn' ? `${found}, of which it only warns` : found;
}

export function showsModel(port: Mapping, model: DbtNode): boolean {
  const stated = textOf(port.dbtModel);
  if (stated !== undefined) return stated === model.unique_id;
  const alias = dbtAliasOf(model);
  return [alias, dbtTableOf(alias)].includes(textOf(valueAt(port, 'specific', 'table')) ?? '');
}

function isSettledBy(claim: Claim, promised: Promised, { port, promises }: { port: Mapping; promises: Promised[] }) {
  const { aspect, column, source } = promised;
  if (aspect === 'quality') return source?.engine === 'dbt' && source.name === claim.test.name;
  if (column === undefined || shownBy(port, column) !== claim.column) return false;
  if (claim.aspect === 'relationship')
    return aspect === 'constraint' && promised.id.endsWith(`refers to ${dbtAliasOf(claim.to)}.${claim.field}`);
  if (claim.aspect !== 'values' || aspect !== 'values') return aspect === claim.aspect;

  const property = promises.find((it) => it.aspect === 'column' && it.column === column)?.source;
  const allowed = new Set(allowedValuesOf(property ?? {})?.map(textOf));
  const tested = new Set(claim.values.map(textOf));
  return allowed.size === tested.size && [...tested].every((value) => allowed.has(value));
}

/** The model's column that a port's column shows. */
function shownBy(port: Mapping, column: string): string {
  const renamed = valueAt(port, 'specific', 'columns');
  return textOf((isMapping(renamed) ? entriesOf(renamed) : []).find(([name]) => name === column)?.[1]) ?? column;
}
