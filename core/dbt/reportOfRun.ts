import { InputError } from '../errors.js';
import { shorten } from '../redact.js';
import type { RunReport } from '../runs/schemas.js';
import type { DbtManifest, DbtRunResults } from './artifacts.js';
import { dbtOutcomeOf } from './outcomeOf.js';

/** Other commands, such as `compile`, write the same file without having touched any data. */
const COMMANDS = ['build', 'run', 'test', 'seed', 'snapshot', 'retry'];
const LONGEST_MESSAGE = 3000;

/** A run of a team's own dbt, as the platform takes it. It holds no message of dbt's, since those can quote rows. */
export function reportOfRun(
  run: DbtRunResults,
  manifest: DbtManifest,
  components: readonly Record<string, unknown>[],
): RunReport {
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
    message: hasFailed ? shorten(`dbt ${command} has failed at: ${failed.join(', ')}`, LONGEST_MESSAGE) : undefined,
  };
}

function timeOf(text: string): Date {
  const time = new Date(text);
  if (/^\d{4}-\d\d-\d\dT.*(?:Z|[+-]\d\d:\d\d)$/.test(text) && !Number.isNaN(time.getTime())) return time;
  throw new InputError(`metadata.generated_at is "${text}", which is no time with a zone`, {
    fix: 'Give the file as dbt has written it.',
  });
}
