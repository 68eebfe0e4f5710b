/** One run of a dbt project: it builds aside, tests, and then switches over. */
import {
  AdapterError,
  dbtAliasOf,
  dbtModelsOf,
  type DbtOutcome,
  dbtOutcomeOf,
  type Lineage,
  type RunOutcome,
  type RunTerms,
} from '../../../adapters-sdk/index.js';
import type { Request } from '../adapter.js';
import { ensureDatabaseRights, overTime } from '../database/logins.js';
import { asProduct, type Workspace } from '../database/workspace.js';
import { adoptedSchemasOf, componentsWithin } from '../describe/product.js';
import { refuseProblems } from '../plan/findings.js';
import type { Settings } from '../settings.js';
import { runOnce } from '../workload/committedRuns.js';
import { auditModels } from './auditModels.js';
import { copyModels, readyModels, withBuildSchema } from './buildSchemas.js';
import type { DbtWorkload } from './describeDbt.js';
import { findSource, type KnownSource, knownSourceOf } from './findSource.js';
import { lineageOfModels } from './lineageOfModels.js';
import { publishModels } from './publishModels.js';
import { goneFrom, keepsRows, problemsOfModelNames, readPast, recordOf } from './record.js';
import { relationsIn } from './relations.js';
import { tidy } from './runProgram.js';
import { connectionsFor, varsOf, withProject } from './withProject.js';

export interface DbtRun {
  space: Workspace;
  request: Request;
  workload: DbtWorkload;
  run: RunTerms;
  settings: Settings;
  /** Whether the ports are provisioned next. Otherwise each must fit the models as it is. */
  isDeploying: boolean;
}

export async function runDbt(job: DbtRun): Promise<{ run: RunOutcome; lineage?: Lineage }> {
  const { space, request, workload } = job;
  const key = { component: workload.key, id: job.run.id, log: request.log };
  const run = await runOnce(space, key, () => buildAndPublish(job));
  if (run.withheld) return { run };
  return { run, lineage: (await readPast(space, workload, componentsWithin(request.product))).own.lineage };
}

async function buildAndPublish(job: DbtRun): Promise<RunOutcome> {
  const { space, request, workload } = job;
  const past = await readPast(space, workload, componentsWithin(request.product));
  const sources = await findSources(job);
  const carried = Object.entries(past.own.models).filter(([, model]) => keepsRows(model));

  return withBuildSchema(space, async (schema) => {
    const { manifest, results } = await build(job, { schema, sources, aliases: carried.map(([alias]) => alias) });
    // eslint-disable-next-line no-restricted-properties -- These are counts, and no query's result.
    const { rows, checks, hasFailedTest, errors } = dbtOutcomeOf(results, manifest, componentsWithin(request.product));
    refuseErrors(errors);
    if (hasFailedTest) return { checks, withheld: true };

    const aliases = dbtModelsOf(manifest).map(dbtAliasOf);
    refuseProblems(await problemsOfModelNames(space, past, aliases));
    const built = await relationsIn(space.admin, schema, aliases);
    const lineage = lineageOfModels({ manifest, built, sources: [...sources.values()] });
    const record = { ...recordOf(workload, manifest, past.own), lineage };
    const change = { schema, built: [...built.keys()], gone: goneFrom(past.own, record) };

    const verdict = job.run.audit ? await auditModels(job, change) : {};
    checks.push(...(verdict.checks ?? []));
    if (verdict.withheld) return { checks, withheld: true };
    return publishModels(job, { change, record, outcome: { rows, checks } });
  });
}

async function findSources({ space, request, workload }: DbtRun) {
  const surroundings = { space, homes: adoptedSchemasOf(request), environment: request.environment };
  const sources = new Map<string, KnownSource>();
  for (const [name, stated] of Object.entries(workload.sources ?? {})) {
    const { relation, problem } = await findSource(surroundings, name, stated);
    refuseProblems(problem ? [problem] : []);
    if (relation) sources.set(name, knownSourceOf(relation, stated));
  }
  return sources;
}

interface Aside {
  schema: string;
  sources: Map<string, KnownSource>;
  /** The models that dbt adds to. */
  aliases: string[];
}

async function build(
  { space, request, workload, run, settings, isDeploying }: DbtRun,
  { schema, sources, aliases }: Aside,
) {
  const timeLimit = overTime(
    'The dbt project',
    settings.workloadSeconds,
    "Make it quicker, or have the operator raise the adapter's --workload-time.",
  );
  await ensureDatabaseRights(space.admin, space.runner, ['TEMPORARY']);
  const connections = connectionsFor(workload);

  return asProduct(
    space,
    { purpose: isDeploying ? 'work' : 'run', timeLimit, connections },
    async ({ db, url, signal }) => {
      await copyModels(db, space, { schema, aliases });
      const target = { name: request.environment ?? '', url, schema };
      const vars = varsOf(workload, run.window);
      const options = { ...workload, settings: settings.dbt, target, vars, signal, log: request.log };
      const artifacts = await withProject(options, (project) => project.build(Object.fromEntries(sources)));
      await readyModels(db, space, schema);
      return artifacts;
    },
  );
}

function refuseErrors(errors: DbtOutcome['errors']): void {
  const problems = errors.map(({ unique_id: id, message }) => tidy(message ?? `${id} has failed`));
  if (problems.length === 0) return;
  throw new AdapterError(`dbt has failed, and nothing was published: ${problems[0] ?? ''}`, { problems });
}
