import { InputError } from '../errors.js';
import { shorten } from '../redact.js';
import type { RunReport } from '../runs/schemas.js';
import { keyOf } from '../urn.js';
import { type Mapping, textOf, valueAt } from '../yaml/data.js';
import type { DbtManifest, DbtRunResults } from './artifacts.js';
import { dbtModelsOf } from './models.js';
import { dbtOutcomeOf, showsModel } from './outcomeOf.js';

type Components = readonly Record<string, unknown>[];

/** Other commands, such as `compile`, write the same file without having touched any data. */
const COMMANDS = ['build', 'run', 'test', 'seed', 'snapshot', 'retry'];
const TEST_STATUSES = ['pass', 'warn', 'fail', 'error', 'skipped'];
const LONGEST_MESSAGE = 3000;

/** A run of a team's own dbt, as the platform takes it. It holds no message of dbt's, since those can quote rows. */
export function reportOfRun(run: DbtRunResults, manifest: DbtManifest, components: Components): RunReport {
  const { metadata, results, elapsed_time: seconds, args } = run;
  const command = args?.empty ? `${args.which ?? 'build'} --empty` : (args?.which ?? 'build');
  if (!COMMANDS.includes(command) || results.length === 0) {
    throw new InputError(`These are the results of a "dbt ${command}" that has built and tested no rows`, {
      fix: 'Each dbt command overwrites run_results.json. Hand it in right after "dbt build".',
    });
  }
  const ids = results.map(({ unique_id: id }) => id).filter((id) => /^(?:model|seed|snapshot|test)\./.test(id));
  const stranger = ids.find((id) => !manifest.nodes[id]);
  if (stranger !== undefined)
    throw new InputError(`The manifest does not know ${stranger}`, { fix: 'Give --manifest the one of the same run.' });
  const odd = results.find(({ unique_id: id, status }) => id.startsWith('test.') && !TEST_STATUSES.includes(status));
  if (odd) {
    throw new InputError(
      `${odd.unique_id} has the status "${odd.status}", which is none of ${TEST_STATUSES.join(', ')}`,
      {
        fix: 'Give the file as dbt has written it.',
      },
    );
  }

  const endedAt = timeOf(metadata.generated_at);
  const { rows, checks, hasFailedTest, errors } = dbtOutcomeOf(run, manifest, components);
  const failed = [...errors, ...results.filter(({ status }) => status === 'fail')].map(
    ({ unique_id: id }) => manifest.nodes[id]?.name ?? id,
  );
  const hasFailed = hasFailedTest || errors.length > 0;
  return {
    id: metadata.invocation_id,
    status: hasFailed ? 'failed' : 'succeeded',
    startedAt: new Date(endedAt.getTime() - seconds * 1000).toISOString(),
    endedAt: endedAt.toISOString(),
    rows,
    checks,
    unfilled: unfilledBy(run, manifest, portsIn(components)).flatMap(({ id }) => textOf(id) ?? []),
    message: hasFailed ? shorten(`dbt ${command} has failed at: ${failed.join(', ')}`, LONGEST_MESSAGE) : undefined,
  };
}

/** Results that are handed in for the wrong workload would make its ports look fresh, and start what follows them. */
export function refuseOtherProject(manifest: DbtManifest, components: Components, workload: string): void {
  const specific = valueAt(
    (components as Mapping[]).find(({ id }) => keyOf(textOf(id) ?? '') === keyOf(workload)),
    'specific',
  );
  // The ports of other adapters need not say which models they show.
  if (valueAt(specific, 'sql') === undefined && valueAt(specific, 'dbt') === undefined) return;
  const ports = portsIn(components);
  if (ports.length === 0 || dbtModelsOf(manifest).some((model) => ports.some((port) => showsModel(port, model))))
    return;
  throw new InputError(`No port beside "${workload}" shows a model of this dbt project`, {
    fix: "Check --workload. If it is the right one, give each port its model's id as dbtModel.",
  });
}

function portsIn(components: Components): Mapping[] {
  return (components as Mapping[]).filter(({ kind }) => kind === 'outputport');
}

/** Tests alone fill nothing, and `--select` not the tables that it leaves out. A retry completes an earlier run. */
function unfilledBy({ results, args }: DbtRunResults, manifest: DbtManifest, ports: Mapping[]): Mapping[] {
  if (args?.which === 'retry') return [];
  const built = new Set(results.filter(({ status }) => status === 'success').map(({ unique_id: id }) => id));
  const models = dbtModelsOf(manifest);
  if (!models.some(({ unique_id: id }) => built.has(id))) return ports;
  const left = models.filter(({ unique_id: id, config }) => !built.has(id) && config?.materialized !== 'view');
  return ports.filter((port) => left.some((model) => showsModel(port, model)));
}

function timeOf(text: string): Date {
  const time = new Date(text);
  if (/^\d{4}-\d\d-\d\dT.*(?:Z|[+-]\d\d:\d\d)$/.test(text) && !Number.isNaN(time.getTime())) return time;
  throw new InputError(`metadata.generated_at is "${text}", which is no time with a zone`, {
    fix: 'Give the file as dbt has written it.',
  });
}
